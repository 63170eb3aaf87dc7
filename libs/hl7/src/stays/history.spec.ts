import fc from 'fast-check';
import { addDays } from '#platform';
import { withEvent } from './history.js';
import { casesOf, casesOfVisit, staysOf } from './stay-cases.js';

const mapped = new Set(['east', 'west', 'north']);
const WARDS = [...mapped];
const day = (number) => addDays('2026-01-01', number);

const eventOf = (trigger, number, ward, fields = {}) => ({
  visit: 'V1',
  trigger,
  day: day(number),
  recorded: number * 1000,
  sent: '',
  ward,
  organization_id: mapped.has(ward) ? ward : null,
  prior_organization_id: null,
  began: trigger === 'A01' ? day(number) : null,
  ended: trigger === 'A03' ? day(number) : null,
  isOutpatient: false,
  isGoneForGood: false,
  ...fields,
});

/** Keeps what the database would: cases, the Encounters' links and the events. */
class Record {
  cases = [];
  links = new Map();
  entries = [];

  receive(...events) {
    for (const event of events) {
      const before = staysOf(this.cases, (id) =>
        [...this.links].flatMap(([visit, ids]) => (ids.includes(id) ? visit : [])),
      );
      const outcome = withEvent(
        { stays: [...before.keys()], entries: this.entries, otherVisits: new Map(), mapped },
        event,
      );
      if (!outcome.change) continue;
      const kept = this.entries.map((entry) => outcome.revised.find(({ id }) => id === entry.id) ?? entry);
      this.entries = JSON.parse(JSON.stringify([...kept, { id: kept.length, event, change: outcome.change }]));
      const after = casesOf(outcome.stays, before, mapped);
      this.cases = [...after.values()].flat();
      for (const visit of outcome.visits.keys()) this.links.set(visit, casesOfVisit(visit, after, outcome.visits));
    }
    return this;
  }

  get periods() {
    return this.cases.map(({ organization_id, start_date, end_date }) => [organization_id, start_date, end_date]);
  }

  /** Says where the resident is on each day, and whether on leave. */
  days(count) {
    const covers = (date) => (period) => period.start_date <= date && date < (period.end_date ?? '~');
    return Array.from({ length: count }, (_, number) =>
      this.cases
        .filter(covers(day(number)))
        .map(({ organization_id, leaves }) => organization_id + (leaves.some(covers(day(number))) ? ' away' : ''))
        .join(),
    );
  }

  get whole() {
    const indexOf = (id) => this.cases.findIndex((one) => one.id === id);
    return {
      cases: this.cases.map((one) => ({ ...one, id: 0, previous_case_id: indexOf(one.previous_case_id) })),
      links: Object.fromEntries([...this.links].map(([visit, ids]) => [visit, ids.map(indexOf)])),
    };
  }
}

const CANCELLATIONS = { A01: 'A11', A02: 'A12', A03: 'A13', A21: 'A52', A22: 'A53' };

/** A life that is kept day by day, with the messages that tell of it. A mistake is cancelled by the next message. */
function lifeOf(choices) {
  const events = [];
  const days = [];
  let state = { ward: '', isAway: false, visit: '', began: null };
  for (const { kind, pick, wait, isMistake } of choices) {
    const { ward, isAway } = state;
    const number = days.length;
    const other = [...WARDS, ...(ward && !isAway ? ['icu'] : [])]
      .filter((one) => one !== ward)
      .at((pick % (ward ? 3 : 2)) - 1);
    const admitted = { ward: other, isAway: false, visit: `V${events.length}`, began: day(number) };
    const [trigger, changes] = !ward
      ? ['A01', admitted]
      : [
          ['A02', { ward: other }],
          ['A03', { ward: '' }],
          ['A08', {}],
          ward === 'icu' ? ['A08', {}] : [isAway ? 'A22' : 'A21', { isAway: !isAway }],
        ][Math.min(kind, 3)];
    const next = { ...state, ...changes };
    const { visit, began } = next;
    const tell = (what, where, fields) =>
      events.push(eventOf(what, number, where, { visit, began, recorded: events.length, ...fields }));
    tell(trigger, next.ward || ward, trigger === 'A02' && mapped.has(ward) ? { prior_organization_id: ward } : {});
    if (isMistake && CANCELLATIONS[trigger]) tell(CANCELLATIONS[trigger], ward || next.ward);
    else state = next;
    days.push(...Array(wait).fill(mapped.has(state.ward) ? state.ward + (state.isAway ? ' away' : '') : ''));
  }
  return { events, days };
}

const lives = fc
  .array(
    fc.record({
      kind: fc.nat(4),
      pick: fc.nat(5),
      wait: fc.constantFrom(0, 1, 3, 10, 40),
      isMistake: fc.constantFrom(false, false, true),
    }),
    { minLength: 1, maxLength: 12, size: 'max' },
  )
  .map(lifeOf)
  // Cases have days and no times, so the order of three stays within one day cannot be told from them.
  .filter(({ events }) => {
    const days = events.filter(({ trigger }) => trigger === 'A01').map((event) => event.day);
    return days.every((one) => days.filter((other) => other === one).length <= 2);
  });
const options = { seed: 15, numRuns: Number(process.env.TEST_RUNS ?? 1000) };

it('has the resident where they were on each day', () =>
  fc.assert(
    fc.property(lives, ({ events, days }) => {
      expect(new Record().receive(...events).days(days.length)).toEqual(days);
    }),
    options,
  ));

it('gives the same cases and links in any order, with any repeats', () => {
  const delivered = lives.chain(({ events }) =>
    fc.subarray(events).chain((repeats) => {
      const all = [...events, ...repeats];
      return fc.tuple(fc.constant(events), fc.shuffledSubarray(all, { minLength: all.length }));
    }),
  );
  fc.assert(
    fc.property(delivered, ([events, arrived]) => {
      expect(new Record().receive(...arrived).whole).toEqual(new Record().receive(...events).whole);
    }),
    options,
  );
});

it("leaves the link between two cases outside the sender's wards", () => {
  const record = new Record();
  const outside = { organization_id: 'home', end_reason: null, end_date: null, leaves: [], previous_case_id: null };
  record.cases = [
    { ...outside, id: 'first', start_date: day(0), end_date: day(1), end_reason: 'discharged' },
    { ...outside, id: 'second', start_date: day(9), previous_case_id: 'first' },
  ];
  record.receive(eventOf('A01', 2, 'east'), eventOf('A03', 5, 'east'));
  expect(record.cases.at(-1)).toMatchObject({ id: 'second', previous_case_id: 'first' });
});

describe('a late event', () => {
  const admitted = eventOf('A01', 0, 'east');

  it('keeps the id of the case that it divides', () => {
    const record = new Record().receive(admitted, eventOf('A03', 30, 'west'));
    const [{ id }] = record.cases;
    expect(record.receive(eventOf('A02', 10, 'west')).cases.map((one) => one.id === id)).toEqual([true, false]);
  });

  it('does not bring back a discharge that a person has taken back', () => {
    const record = new Record().receive(admitted, eventOf('A03', 30, 'east'));
    Object.assign(record.cases[0], { end_date: null, end_reason: null });
    expect(record.receive(eventOf('A02', 10, 'west')).periods).toEqual([
      ['east', day(0), day(10)],
      ['west', day(10), null],
    ]);
  });

  it('does not let an old update undo the ward that a person has corrected', () => {
    const record = new Record().receive(admitted, eventOf('A08', 3, 'east'));
    record.cases[0].organization_id = 'west';
    expect(record.receive(eventOf('A21', 2, 'east')).days(4)).toEqual(['west', 'west', 'west away', 'west away']);
  });

  it('finds its return, and keeps a discharge that a person has recorded since', () => {
    const record = new Record().receive(admitted, eventOf('A22', 3, 'east'), eventOf('A02', 4, 'west'));
    Object.assign(record.cases[1], { end_date: day(5), end_reason: 'discharged' });
    expect(record.receive(eventOf('A21', 2, 'east')).days(6)).toEqual([
      'east',
      'east',
      'east away',
      'east',
      'west',
      '',
    ]);
  });

  it('is put in its place even if it was stamped when it was sent', () => {
    const stamped = (event) => ({ ...event, recorded: 99_000 });
    const record = new Record().receive(
      eventOf('A02', 10, 'west'),
      eventOf('A22', 15, 'west'),
      eventOf('A03', 20, 'west'),
    );
    record.receive(stamped(admitted), stamped(eventOf('A21', 12, 'west')));
    expect([record.periods, record.cases[1].leaves]).toEqual([
      [
        ['east', day(0), day(10)],
        ['west', day(10), day(20)],
      ],
      [{ start_date: day(12), end_date: day(15) }],
    ]);
  });
});
