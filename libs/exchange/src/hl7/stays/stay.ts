import { Case } from '#care';
import { objectsIn, type Resource } from '#fhir';
import { idOf } from '#record';
import type { Place } from '../wards.js';

/** What an ADT message, once it is stored, says of a stay. */
export interface Stay {
  resident_id: string;
  encounter: Resource;

  /** Such as `ADT_A01`. */
  type: string;
  /** Those of PV1-3 and PV1-6. */
  place: Place;
  prior: Place;
  /** Whether the latest event of the visit has it in the ward of PV1-3 too. */
  isStillThere: boolean;
  /** The days of the admission, the discharge and the event. */
  began: string | undefined;
  ended: string | undefined;
  day: string;
  /** All the resident's cases, by their start. */
  cases: Case[];
  /** The organizations of the sender's wards. */
  mapped: ReadonlySet<string>;
  /** The case that the visit is in now. */
  current: Case | undefined;
  warnings: string[];
}

/** Carries out an event, and gives the id of the case that the visit is in afterwards. */
export type Step = (stay: Stay) => Promise<string | undefined>;

export const isOutpatient = (encounter: Resource): boolean =>
  ['AMB', 'EMER', 'PRENC'].includes(String(objectsIn([encounter.class])[0]?.code));

/** The ids of the cases that an Encounter names, the latest last. */
export const linkedTo = ({ episodeOfCare }: Resource): string[] =>
  objectsIn(episodeOfCare).flatMap(({ reference }) => (typeof reference === 'string' ? idOf(reference) : []));

/** As the sender's own clock showed it. */
export const dayOf = (time: unknown): string | undefined => /^\d{4}-\d\d-\d\d/.exec(String(time))?.[0];

/** The codes of PV1-36. */
export function dispositionsOf({ hospitalization }: Resource): string[] {
  const [disposition] = objectsIn([objectsIn([hospitalization])[0]?.dischargeDisposition]);
  return objectsIn(disposition?.coding).map(({ code }) => String(code));
}

/** Whether a disposition says that the resident went home, to another long-term facility or into custody. */
export const isGoneForGood = (code: string): boolean => /^(0?[134678]|21|50|64|8[13467]|92|HOME)$/i.test(code);

/** The day of the visit's last event of a kind, such as `transfer`. */
export const lastDayOf = ({ extension }: Resource, kind: string): string | undefined =>
  dayOf(objectsIn(extension).find(({ url }) => url === `urn:rai-api:last-${kind}`)?.valueDateTime);

/** Whether the sender has cancelled an event of this kind since the day of this one. */
export const mayBeCancelled = (
  { encounter, day }: Pick<Stay, 'encounter' | 'day'>,
  kind: 'transfer' | 'leave' | 'return',
): boolean => (lastDayOf(encounter, `cancelled-${kind}`) ?? '') >= day;

/** The cases that the visit has been in, by their start. */
export const casesOfVisit = ({ cases, encounter }: Stay): Case[] =>
  cases.filter(({ id }) => linkedTo(encounter).includes(id));
