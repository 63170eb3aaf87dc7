import fc from 'fast-check';
import { DateTime } from 'luxon';
import { RESOURCE_TYPES, searchParametersOf } from '../definitions/tables.js';
import { dateSpan } from './date-span.js';
import { numberSpan } from './number-span.js';
import { SearchParameters } from './parameters.js';
import { datesOf } from './values.js';

const iso = ({ low, high }) => [low, high].map((time) => new Date(time).toISOString());

describe('a date', () => {
  it.each([
    ['2024', 'UTC', '2024-01-01T00:00:00.000Z', '2024-12-31T23:59:59.999Z'],
    ['2024-02', 'UTC', '2024-02-01T00:00:00.000Z', '2024-02-29T23:59:59.999Z'],
    ['0001-01-01', 'UTC', '0001-01-01T00:00:00.000Z', '0001-01-01T23:59:59.999Z'],
    ['2026-03-29', 'Europe/Helsinki', '2026-03-28T22:00:00.000Z', '2026-03-29T20:59:59.999Z'],
    ['2013-01-14T10:00', 'Europe/Helsinki', '2013-01-14T08:00:00.000Z', '2013-01-14T08:00:59.999Z'],
    ['2013-01-14T10:00:00.5-05:00', 'Europe/Helsinki', '2013-01-14T15:00:00.500Z', '2013-01-14T15:00:00.599Z'],
    ['2016-12-31T23:59:60Z', 'UTC', '2016-12-31T23:59:59.000Z', '2016-12-31T23:59:59.999Z'],
  ])('%s in %s covers its whole precision', (text, zone, ...expected) => {
    expect(iso(dateSpan(text, zone))).toEqual(expected);
  });

  it.each([
    '2023-02-29',
    '2023-13',
    '23',
    '2023-01-01T25:00',
    '2023-01-01T10',
    '2023-01-01Z',
    '',
    '2023-00',
    '2023-01-00',
    '2023-01-01T24:00',
    '2023-01-01T10:60',
    '2023-01-01T10:00:61',
  ])('"%s" is none', (text) => {
    expect(dateSpan(text, 'UTC')).toBeUndefined();
  });

  it('agrees with Luxon on any year, month or day in any zone', () => {
    const times = fc.integer({ min: 0, max: 4e12 });
    const zones = fc.constantFrom('UTC', 'Europe/Helsinki', 'Pacific/Auckland', 'America/St_Johns');
    const agrees = fc.property(
      times,
      zones,
      fc.constantFrom(['year', 4], ['month', 7], ['day', 10]),
      (time, zone, [unit, length]) => {
        const moment = DateTime.fromMillis(time, { zone });
        expect(dateSpan(moment.toISODate().slice(0, length), zone)).toEqual({
          low: +moment.startOf(unit),
          high: +moment.endOf(unit),
        });
      },
    );
    fc.assert(agrees, { seed: 3, numRuns: 300 });
  });

  it('agrees with Luxon on any instant at any offset', () => {
    const agrees = fc.property(
      fc.integer({ min: -6e13, max: 2e14 }),
      fc.integer({ min: -840, max: 840 }),
      (time, minutes) => {
        const text = DateTime.fromMillis(time).toUTC(minutes).toISO();
        expect(dateSpan(text, 'Europe/Helsinki')).toEqual({ low: time, high: time });
      },
    );
    fc.assert(agrees, { seed: 4, numRuns: 300 });
  });

  it("is a schedule's outer limits", () => {
    const timing = {
      event: ['2026-05-01', '2026-01-01'],
      repeat: { boundsPeriod: { start: '2026-03-01', end: '2026-06' } },
    };
    expect(datesOf({ value: timing, type: 'Timing' }, 'UTC').map(iso)).toEqual([
      ['2026-01-01T00:00:00.000Z', '2026-06-30T23:59:59.999Z'],
    ]);
  });
});

it.each([
  ['100', 99.5, 100.5],
  ['100.00', 99.995, 100.005],
  ['1e2', 95, 105],
  ['5.40e-3', 0.005395, 0.005405],
  ['-0.8', -0.85, -0.75],
])("the number %s implies the range in the specification's examples", (text, low, high) => {
  expect(numberSpan(text)).toEqual({ exact: Number(text), low, high });
});

it('compiles every plain standard parameter of every type without the interpreter', () => {
  const parameters = new SearchParameters();
  const uncompiled = RESOURCE_TYPES.flatMap((type) =>
    searchParametersOf(type)
      .filter(
        ({ code, type, expression }) => expression && code !== 'phonetic' && !['composite', 'special'].includes(type),
      )
      .filter(
        ({ code }) =>
          !parameters
            .of(type)
            .get(code)
            ?.paths.every(({ types }) => types.length > 0),
      )
      .map(({ code }) => `${type}.${code}`),
  );
  expect(uncompiled).toEqual([]);
});

it.each([['Device.lotNumber.where('], [7]])('names a loaded parameter whose expression is %j', (expression) => {
  const url = 'https://example.org/SearchParameter/lot';
  const loaded = { resourceType: 'SearchParameter', url, code: 'lot', base: ['Device'], type: 'string', expression };
  expect(() => new SearchParameters([loaded]).of('Device')).toThrow(`The SearchParameter ${url} has an expression`);
});
