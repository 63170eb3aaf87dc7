import { isDeepStrictEqual } from 'node:util';
import { objectsIn, recordedOf, type Resource } from '#fhir';
import type { Entry } from './history.js';
import { factsOf, type Trigger, type VisitEvent } from './visit-event.js';

/** A fact that an Encounter states about its visit, and the triggers that set it. */
interface Fact {
  setBy: Trigger[];
  of: (encounter: Resource) => unknown;
}

const FACTS: Fact[] = [
  { setBy: ['A03', 'A13'], of: (encounter) => factsOf(encounter).ended },
  { setBy: ['A01', 'A04', 'A02', 'A06', 'A12'], of: ({ location }) => objectsIn(location)[0]?.location },
  { setBy: ['A21', 'A22', 'A52', 'A53'], of: ({ status }) => status === 'onleave' },
  { setBy: ['A11'], of: ({ status }) => status === 'cancelled' },
];

interface Knowledge {
  /** The Encounter of the message, and the one that is stored. */
  sent: Resource;
  stored: Resource;
  /** The events of the message's sender, and those of the others. */
  own: Entry[];
  foreign: Entry[];
  /** Whether the visit had cases before the sender's first event. */
  isInherited: boolean;
}

/**
 * Whether a newer message contradicts the event and cannot be applied again after it. `withEvent` reorders only one
 * sender's stored events, so this check covers the rest: other senders' events, and messages from before events were
 * stored.
 */
export function isOutdated(event: VisitEvent, { sent, stored, own, foreign, isInherited }: Knowledge): boolean {
  const eventsIn = (entries: Entry[]): VisitEvent[] =>
    entries.map((entry) => entry.event).filter(({ visit }) => visit === event.visit);
  const isLater = ({ recorded }: VisitEvent): boolean => recorded > event.recorded;
  const isBeforeAll =
    isInherited && eventsIn(own).every(isLater) && Date.parse(String(recordedOf(stored))) > event.recorded;
  if (!isBeforeAll && !eventsIn(foreign).some(isLater)) return false;

  const replayed = eventsIn(own).filter(isLater);
  return FACTS.some(
    ({ setBy, of }) =>
      (setBy.includes(event.trigger) || event.trigger === 'A08') &&
      !replayed.some(({ trigger }) => setBy.includes(trigger)) &&
      !isDeepStrictEqual(of(sent), of(stored)),
  );
}

/** Whether one of the events gave the visit a stay. */
export const hasLinked = (entries: Entry[], visit: string): boolean =>
  entries.some(
    ({ change: { added, removed } }) =>
      added.some(({ visits }) => visits.includes(visit)) && !removed.some(({ visits }) => visits.includes(visit)),
  );
