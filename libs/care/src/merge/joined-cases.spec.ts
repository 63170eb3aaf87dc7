import fc from 'fast-check';
import { includesDay, overlap } from '../case/period.js';
import { joinCases, joinedFieldsOf, separatedCase } from './joined-cases.js';

const DAYS = Array.from({ length: 12 }, (_, index) => `2026-01-${10 + index}`);

/** One resident's cases, of which none in one organization overlap. */
const casesOf = (owner) =>
  fc
    .array(fc.tuple(fc.constantFrom('east', 'west'), fc.nat(11), fc.option(fc.nat(6))), { maxLength: 5 })
    .map((drawn) => {
      const cases = [];
      for (const [index, [organization_id, start, length]] of drawn.entries()) {
        const end_date = length === null ? null : DAYS[Math.min(start + length, 11)];
        const stay = {
          id: `${owner}${index}`,
          organization_id,
          start_date: DAYS[start],
          end_date,
          end_reason: end_date && 'discharged',
          previous_case_id: null,
          leaves: [],
          death: null,
        };
        if (!cases.some((other) => other.organization_id === organization_id && overlap(other, stay))) cases.push(stay);
      }
      return cases;
    });

const holds = (check) =>
  fc.assert(
    fc.property(casesOf('survivor'), casesOf('source'), (survivors, sources) => {
      const { folded, changed } = joinCases(survivors, sources);
      const before = [...survivors, ...sources];
      const after = before
        .filter(({ id }) => !folded.has(id))
        .map((stay) => changed.find(({ id }) => id === stay.id) ?? stay);
      check({ before, after, folded, changed });
    }),
    { seed: 14, numRuns: 1000 },
  );

it('leaves no two cases that overlap, and the same days in each organization', () =>
  holds(({ before, after }) => {
    const daysOf = (cases) =>
      ['east', 'west'].map((ward) =>
        DAYS.filter((day) => cases.some((stay) => stay.organization_id === ward && includesDay(stay, day))),
      );
    expect(daysOf(after)).toEqual(daysOf(before));
    const clashes = after.filter((one) =>
      after.some((other) => other !== one && other.organization_id === one.organization_id && overlap(one, other)),
    );
    expect(clashes).toEqual([]);
  }));

it("folds cases only into one of the survivor's", () =>
  holds(({ folded }) => expect([...folded.values()].filter((id) => !id.startsWith('survivor'))).toEqual([])));

it('gives a case back as it was', () =>
  holds(({ before, changed }) => {
    for (const joined of changed) {
      const original = before.find(({ id }) => id === joined.id);
      expect(separatedCase(joined, joinedFieldsOf(original), joinedFieldsOf(joined), [])).toEqual(original);
    }
  }));
