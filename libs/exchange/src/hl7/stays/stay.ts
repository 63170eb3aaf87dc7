import { Case } from '#care';
import { objectsIn, type Resource } from '#fhir';
import { idOf } from '#record';
import type { Place } from '../wards.js';

/** What an ADT message, once it is stored, says of a stay. */
export interface Stay {
  resident_id: string;
  encounter: Resource;

  /** That of PV1-3. */
  place: Place;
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

const follows = (next: Case, stay: Case): boolean =>
  next.previous_case_id === stay.id && stay.end_reason === 'transferred' && next.start_date === stay.end_date;

/** The case that a transfer of this one opened. */
export const transferredTo = (stay: Case, cases: Case[]): Case | undefined => cases.find((next) => follows(next, stay));

/** The case whose transfer opened this one. */
export const transferredFrom = (next: Case, cases: Case[]): Case | undefined =>
  cases.find((stay) => follows(next, stay));
