import fc from 'fast-check';
import { datesOf, readingsOf, timeOf } from './dates.js';
import { flagOf } from './flags.js';
import { isAmbiguous, markOf, spell } from './numbers.js';
import { rangeOf, readRange, readValue, shapeOf, valueOf } from './values.js';

const SEEDED = { seed: 8, numRuns: 150 };
const TODAY = '2026-12-20';

const numbers = fc.record({ whole: fc.nat(9_999_999), fraction: fc.stringMatching(/^[0-9]{0,4}$/) });
const habits = fc.constantFrom(['.', ''], ['.', ','], ['.', ' '], [',', ''], [',', '.'], [',', ' ']);
const days = fc
  .integer({ min: -14_000, max: 20_000 })
  .map((day) => new Date(day * 86_400_000).toISOString().slice(0, 10));

const print = ({ whole, fraction }, [mark, group] = ['.', '']) =>
  whole.toLocaleString('en-US').replaceAll(',', group) + (fraction && mark + fraction);

describe('numbers', () => {
  it('reads a number in any habit back, with its trailing zeros', () => {
    fc.assert(
      fc.property(numbers, habits, (number, habit) => {
        expect(valueOf(print(number, habit), habit[0])).toEqual({
          value: Number(print(number)),
          value_text: print(number),
        });
      }),
      SEEDED,
    );
  });

  it('calls a number ambiguous whenever the wrong mark would change it', () => {
    fc.assert(
      fc.property(numbers, habits, (number, habit) => {
        const printed = print(number, habit);
        fc.pre(!isAmbiguous(printed));
        expect(spell(printed, habit[0] === '.' ? ',' : '.')).toBe(print(number));
      }),
      SEEDED,
    );
  });

  it('keeps a comparator, and never makes a number of a bound', () => {
    fc.assert(
      fc.property(numbers, habits, fc.constantFrom('<', '>', '<=', '>='), (number, habit, sign) => {
        expect(valueOf(`${sign} ${print(number, habit)}`, habit[0]).value).toBe(sign + print(number));
      }),
      SEEDED,
    );
  });

  it('takes the mark from the numbers that can be read only one way', () => {
    expect([markOf(['4,1', '1.250']), markOf(['4.1', '1.250']), markOf(['1.250']), markOf(['4,1', '4.1'])]).toEqual([
      ',',
      '.',
      undefined,
      undefined,
    ]);
  });

  it.each([
    ['2,50,000', '250000'],
    ['alle 4', '<4'],
    ['1/160', '1:160'],
    ['.5', '0.5'],
    ['−3,1', '-3.1'],
  ])('spells %s as %s', (printed, spelled) => expect(valueOf(printed, '.').value_text).toBe(spelled));

  it.each(['1,234', '4..1', '1.2.3', 'pending', ''])('refuses "%s" from a reviewer', (typed) => {
    expect(readValue(typed)).toBeUndefined();
  });
});

describe('ranges', () => {
  it('reads both bounds, whatever joins or encloses them', () => {
    const joins = fc.constantFrom('-', ' - ', '–', ' to ', ' a ');
    const brackets = fc.constantFrom(['', ''], ['(', ')'], ['[ ', ' ]']);
    fc.assert(
      fc.property(numbers, numbers, habits, joins, brackets, (a, b, habit, join, [open, close]) => {
        const [low, high] = [a, b].sort((x, y) => Number(print(x)) - Number(print(y)));
        const printed = open + print(low, habit) + join + print(high, habit) + close;
        expect(rangeOf(printed, habit[0])).toEqual({ low: print(low), high: print(high) });
      }),
      SEEDED,
    );
  });

  it.each([
    ['> OR = 50', '50', null],
    ['Hasta 1,2', null, '1.2'],
    ['-2.0-+2.0', '-2.0', '2.0'],
    ['3,5 - 5,1 mmol/L', '3.5', '5.1'],
    ['145-135', null, null],
  ])('reads the bounds of %s', (typed, low, high) => expect(readRange(typed)).toEqual({ low, high }));
});

describe('flags', () => {
  it('tells the direction and the urgency', () => {
    expect(['(H)', 'Bajo', '↑↑', 'L!', '*', 'mg'].map(flagOf)).toEqual(['H', 'L', 'HH', 'LL', 'A', undefined]);
  });

  it('keeps a mark out of a value in words', () => {
    expect([shapeOf('positiivinen'), shapeOf('positiivinen *')]).toEqual(['word', undefined]);
  });
});

describe('dates', () => {
  it('always has the true day among its readings, and only that once the order is known', () => {
    fc.assert(
      fc.property(days, fc.constantFrom('dmy', 'mdy'), fc.constantFrom('/', '-'), (date, order, stroke) => {
        const [year, month, day] = date.split('-');
        const readings = readingsOf((order === 'dmy' ? [day, month, year] : [month, day, year]).join(stroke), TODAY);
        expect(datesOf(readings, order)).toEqual([date]);
        expect(datesOf(readings, undefined)).toContain(date);
        expect(datesOf(readings, undefined)).toHaveLength(Number(day) <= 12 && day !== month ? 2 : 1);
      }),
      SEEDED,
    );
  });

  it('reads a date as each language writes it out', () => {
    const formats = ['en-US', 'en-GB', 'es', 'fi'].flatMap((locale) =>
      ['medium', 'long'].map((dateStyle) => new Intl.DateTimeFormat(locale, { dateStyle, timeZone: 'UTC' })),
    );
    fc.assert(
      fc.property(days, fc.constantFrom(...formats), (date, format) => {
        expect(datesOf(readingsOf(format.format(new Date(date)), TODAY), undefined)).toEqual([date]);
      }),
      SEEDED,
    );
  });

  it('refuses a day that no calendar has, and puts a short year in the past', () => {
    expect(readingsOf('30/02/2026', TODAY)).toBeUndefined();
    expect(datesOf(readingsOf('25 Mar 41', TODAY), undefined)).toEqual(['1941-03-25']);
  });

  it.each(['17-Nov-26 2015', '17 Nov 26 1930', 'Nov 17 2026 2015'])('takes no time for the year in %s', (text) =>
    expect(datesOf(readingsOf(text, TODAY), undefined)).toEqual(['2026-11-17']),
  );

  it('reads the time beside a date', () => {
    expect(['11/17/2026 12:05 AM', '17.11.2026 klo 8.10', '17.11.2026'].map(timeOf)).toEqual([
      '00:05',
      '08:10',
      undefined,
    ]);
  });
});
