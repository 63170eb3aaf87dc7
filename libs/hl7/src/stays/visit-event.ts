import { isJsonObject, isTooFarAhead, type JsonObject, objectsIn, recordedOf, type Resource } from '#fhir';
import type { Message } from '#mapper';
import { isDay } from '#platform';
import { Sender } from '../sender/sender.entity.js';
import { placeOf } from './wards.js';

const TRIGGERS = ['A01', 'A02', 'A03', 'A04', 'A06', 'A08', 'A11', 'A12', 'A13', 'A21', 'A22', 'A52', 'A53'] as const;
export type Trigger = (typeof TRIGGERS)[number];

/** What an Encounter says of its visit. Times are as the sender's own clock showed them. */
export interface VisitFacts {
  /** A day, or a day and a time. */
  began: string | null;
  ended: string | null;
  isOutpatient: boolean;
  /** Whether the resident went home, to another long-term facility or into custody. */
  isGoneForGood: boolean;
}

/** What one ADT message says of a visit, apart from any other message. It is stored as JSON. */
export interface VisitEvent extends VisitFacts {
  /** The id of the Encounter. */
  visit: string;
  trigger: Trigger;
  day: string;
  /** Whether `ended` is only the day of an A03 that has no PV1-45. */
  isEndAssumed?: boolean;
  /** `recorded` is in epoch milliseconds, and `sent` has the digits of MSH-7. */
  recorded: number;
  sent: string;
  /** The name of the ward in PV1-3, for warnings. */
  ward: string | null;
  /** The organizations of PV1-3 and PV1-6, if they are mapped. */
  organization_id: string | null;
  prior_organization_id: string | null;
}

export const triggerOf = ({ type }: Message): Trigger | undefined => TRIGGERS.find((one) => type === `ADT_${one}`);
export const isAdmission = ({ trigger }: VisitEvent): boolean => trigger === 'A01' || trigger === 'A04';
export const dayOf = (time: string): string => time.slice(0, 10);

/** The day on which the event says that its visit began. */
export const firstDayOf = ({ began, day }: VisitEvent): string => dayOf(began ?? day);

const timeIn = (value: unknown): string | null => /^\d{4}-\d\d-\d\d(T\d\d:\d\d)?/.exec(String(value))?.[0] ?? null;
const classOf = (encounter: Resource): string => String(objectsIn([encounter.class])[0]?.code);

export function factsOf(encounter: Resource): VisitFacts {
  const { start, end } = isJsonObject(encounter.period) ? encounter.period : {};
  const [disposition] = objectsIn([objectsIn([encounter.hospitalization])[0]?.dischargeDisposition]);
  const ended = timeIn(end);
  return {
    began: timeIn(start),
    ended: ended && dayOf(ended),
    isOutpatient: ['AMB', 'EMER', 'PRENC'].includes(classOf(encounter)),
    isGoneForGood: objectsIn(disposition?.coding).some(({ code }) =>
      /^(0?[134678]|21|50|64|8[13467]|92|HOME)$/i.test(String(code)),
    ),
  };
}

interface Source {
  message: Message;
  sender: Sender;
  /** The entries that the message was mapped to. */
  entries: JsonObject[];
  /** The Encounter as it is stored now, with all that other messages have said of it. */
  stored: Resource;
  today: string;
}

export const resourceIn = (entries: JsonObject[], type: string): Resource | undefined =>
  (objectsIn(entries.map(({ resource }) => resource)) as Resource[]).find(({ resourceType }) => resourceType === type);

export function eventOf(trigger: Trigger, { message, sender, entries, stored, today }: Source): VisitEvent {
  const encounter = resourceIn(entries, 'Encounter') ?? stored;
  const patient = resourceIn(entries, 'Patient');
  const header = message.first('MSH');
  const [place = {}, prior = {}] = [3, 6].map((field) => placeOf(message.first('PV1')?.field(field), header, sender));
  const evn = message.first('EVN');
  const days = [evn?.field(6), evn?.field(2), header?.field(7)].map((field) =>
    dayOf(field?.text()?.replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3') ?? ''),
  );
  const recorded = recordedOf(encounter);
  const { began, ended, isOutpatient, isGoneForGood } = factsOf(encounter);
  // The death ends the case, which must go on if the death is taken back.
  const died = patient?.deceasedBoolean === true ? ended : patient?.deceasedDateTime;
  const endsInDeath = typeof died === 'string' && ended !== null && dayOf(died) <= ended;
  return {
    visit: String(stored.id),
    trigger,
    day: days.find(isDay) ?? today,
    isEndAssumed: trigger === 'A03' && !message.first('PV1')?.field(45),
    recorded: recorded && !isTooFarAhead(recorded) ? Date.parse(recorded) : Date.now(),
    sent: /^\d{0,14}/.exec(header?.field(7)?.text() ?? '')?.[0] ?? '',
    ward: place.name ?? null,
    organization_id: place.organization_id ?? null,
    prior_organization_id: prior.organization_id ?? null,
    began,
    ended: endsInDeath ? null : ended,
    isOutpatient: classOf(encounter) === 'UNK' ? factsOf(stored).isOutpatient : isOutpatient,
    isGoneForGood,
  };
}
