import { addDays } from './days.js';
import { isHl7 } from './doors/index.js';
import { differencesOf, mayBeFiled } from './model.js';
import { detailsOf } from './people.js';

const NOT_OF_THE_CASE = ['result', 'assess', 'draft', 'correct', 'withdraw', 'plan', 'completePlan', 'admitElsewhere'];

const isOneOf = ({ kind }, ...kinds) => kinds.flat().includes(kind);
const isMove = (event) => isOneOf(event, 'transfer', 'discharge', 'death');
const OF_THE_STAY = [
  'admit',
  'transfer',
  'discharge',
  'leave',
  'return',
  'cancelAdmission',
  'cancelTransfer',
  'cancelDischarge',
];
const isStayMessage = (event) => isHl7(event) && isOneOf(event, OF_THE_STAY) && !event.refusal;

/**
 * A stay's messages may come late, and in any order. These kinds may also be overtaken by the same person's events from
 * other doors. Any other event waits for them. To widen the test, add to this table.
 */
const YIELDS_TO = {
  // The model does not follow a hospital's number through a second merge.
  result: (event, late) => !(late.copyOf && event.kind === 'wrongMerge'),
  discharge: (event) => event.kind === 'result',
  cancelDischarge: (event) => event.kind === 'result',
  leave: (event) => isOneOf(event, NOT_OF_THE_CASE) || isMove(event),
  return: (event) => isOneOf(event, NOT_OF_THE_CASE) || isMove(event),
  transfer: (event) => isOneOf(event, NOT_OF_THE_CASE, 'leave', 'return'),
};

const mayBeLate = (event) =>
  event.kind === 'result' ? ['hl7', 'transaction', 'ccda'].includes(event.door) : isStayMessage(event);

/** These doors find a resident by a number, and are also told who is meant. */
const BY_NUMBER = ['upsert', 'fhir', 'transaction', 'hl7', 'hl7Admission', 'hl7Discharge', 'ccda', 'import'];

const mayOvertake = (event, late) =>
  late.trouble === 'resent' || (isStayMessage(late) && isStayMessage(event)) || YIELDS_TO[late.kind]?.(event, late);
const concerns = (event, late) => [event.person, event.source].includes(late.person);

/** Carries events to the server as real senders do: late, twice, mistyped, and among messages that are not ours. */
export class Post {
  arrived = [];
  #held = [];

  constructor(random, model) {
    this.random = random;
    this.model = model;
  }

  send(event) {
    this.#release((late) => concerns(event, late) && !mayOvertake(event, late));
    if (!event.refusal) this.#sendStrays(event);
    // A resident whom an admission creates has no id until it arrives, and no other message could be sent for them.
    const isKnown = event.kind !== 'admit' || this.model.residents.has(event.resident);
    if (mayBeLate(event) && !event.makesCopy && isKnown && this.random.chance(0.5)) {
      this.#hold({ ...event, trouble: 'late' });
    } else this.#arrive(event);
  }

  deliverDue(day) {
    this.#release((late, due) => due <= day);
  }

  /** What arrives now may be held for a resend, so this goes on until nothing is left. */
  deliverAll() {
    while (this.#held.length) this.#release(() => true);
  }

  #hold(event) {
    this.#held.push({ event, due: addDays(event.day, this.random.between(5, 60)) });
  }

  #release(isDue) {
    const held = this.#held;
    this.#held = [];
    const due = held.filter((one) => isDue(one.event, one.due));
    this.#held.push(...held.filter((one) => !due.includes(one)));
    for (const { event } of due) this.#arrive(event);
  }

  #arrive(sent) {
    const event = { ...sent, isRepeated: this.random.chance(0.2) };
    const resident = this.model.residents.get(event.resident);
    if (event.kind === 'result' && resident && event.trouble !== 'resent') {
      const known = this.model.detailsFoundBy(resident, event.number);
      if (!known.some((details) => mayBeFiled(event.details, details))) event.refusal = 'identity';
      else if (resident.wronglyMergedInto) event.filedOn = resident.wronglyMergedInto.key;
    }
    if (event.kind === 'unmerge' && event.assigns) {
      const misfiled = this.arrived.filter((one) => one.resident === event.source && one.filedOn && !one.isLeft);
      event.assigned = misfiled.filter(({ isAssigned }) => !isAssigned).map(({ value }) => value);
      for (const one of misfiled) one.isAssigned = true;
    } else if (event.kind === 'unmerge') {
      for (const one of this.arrived) if (one.resident === event.source && one.filedOn) one.isLeft = !one.isAssigned;
    }
    event.holder = resident && this.model.holderOf(resident).key;
    this.arrived.push(event);
    if (isHl7(event) && !event.refusal && !event.trouble && this.random.chance(0.2))
      this.#hold({ ...sent, trouble: 'resent' });
  }

  /** Before the right message may come one that must change nobody. */
  #sendStrays(event) {
    const { random } = this;
    const stray = (trouble, fields) =>
      this.arrived.push({
        ...event,
        key: `${event.key}-${trouble}`,
        trouble,
        isRepeated: random.chance(0.2),
        ...fields,
      });
    const nobody = { system: event.number.system, value: `X${event.key}` };
    const forValue = event.kind === 'result' ? { value: -event.value } : {};

    const victim = random.pick(this.#unlike(event));
    const isByOurId = ['assess', 'draft', 'merge', 'wrongMerge'].includes(event.kind) && event.door !== 'import';
    if (victim && BY_NUMBER.includes(event.door) && !isByOurId && random.chance(0.15)) {
      const [number] = victim.numbers;
      stray('mistyped', { number, numbers: [number], victim: victim.key, refusal: 'identity', ...forValue });
    }
    if (!isHl7(event)) return;
    if (victim && event.kind === 'merge' && random.chance(0.5))
      stray('mistyped', { sourceNumber: victim.numbers[0], victim: victim.key, refusal: 'identity' });
    const isRetired = this.model.residents.get(event.person)?.wronglyMergedInto;
    if (event.kind === 'result' && !event.makesCopy && !isRetired && random.chance(0.2))
      stray('unknownNumber', { number: nobody, skipped: 'kept', ...forValue });
    if (!random.chance(0.2)) return;

    const stranger = { kind: 'admit', door: 'hl7', number: nobody, details: detailsOf(random), visit: nobody.value };
    const strays = {
      testMode: { kind: 'death', door: 'hl7', refusal: 'test' },
      stranger: { ...stranger, ward: 'SURGERY', skipped: 'dropped' },
      otherSite: { ...stranger, ward: 'EAST', facility: 'ELSEWHERE', skipped: 'dropped' },
    };
    const trouble = random.deal('stray', Object.keys(strays));
    stray(trouble, strays[trouble]);
  }

  /** With one difference a mistyped number cannot be told from a correction, so its owner must differ in more. */
  #unlike({ details, person }) {
    return [...this.model.residents.values()].filter(
      (other) =>
        this.model.holderOf(other) === other &&
        ![other.key, other.copyOf].includes(person) &&
        other !== this.model.residents.get(person)?.wronglyMergedInto &&
        differencesOf(details, other.details).length >= 2,
    );
  }
}
