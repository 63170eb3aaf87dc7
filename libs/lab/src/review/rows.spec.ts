import fc from 'fast-check';
import { readValue } from '../reading/notation/values.js';
import { BLANK_ROW, corrected, isMistyped } from './rows.js';

const after = (...changes) => changes.reduce((row, each) => corrected(row, each, null), { id: '1', ...BLANK_ROW });
const doubted = (...changes) => after(...changes).doubts.map(({ field }) => field);

// LOINC 2160-0 is creatinine by mass, and 14682-9 by moles. 110 µmol/L is ordinary, and 110 mg/dL is not survived.
const CREATININE = { test_name: 'Creatinine', value: '1.10', unit: 'mg/dL' };

describe('a corrected row', () => {
  it('doubts an incredible value until its unit is put right', () => {
    const typed = { ...CREATININE, value: '110' };
    expect(doubted(typed)).toEqual(['value']);
    expect(after(typed, { unit: 'µmol/L' })).toMatchObject({ loinc: { code: '14682-9' }, doubts: [], confidence: 1 });
  });

  it('doubts a unit that does not fit a confirmed code, whichever is given first', () => {
    const code = { loinc_code: '2160-0' };
    const unit = { unit: 'µmol/L' };
    expect([doubted(CREATININE, unit, code), doubted(CREATININE, code, unit)]).toEqual([['unit'], ['unit']]);
  });

  it('drops that doubt with the wrong code', () => {
    expect(doubted(CREATININE, { loinc_code: '14682-9' }, { loinc_code: '2160-0' })).toEqual([]);
  });

  it("keeps the reading's doubt of a value that nobody has looked at", () => {
    const read = { ...after(CREATININE), doubts: [{ field: 'value', reason: 'Another reading gives 7.10.' }] };
    const there = { unit: 'µmol/L' };
    const back = { unit: 'mg/dL' };
    expect(corrected(corrected(read, there, null), back, null).doubts).toEqual(read.doubts);
  });
});

describe('a corrected value', () => {
  const POTASSIUM = { test_name: 'Potassium', value: '6.9', unit: 'mmol/L', reference_range: '3.5 - 5.1', flag: 'HH' };

  it('gets the flag that its range gives it', () => {
    fc.assert(
      fc.property(fc.integer({ min: 20, max: 80 }), (tenths) => {
        const { flag, doubts } = after(POTASSIUM, { value: (tenths / 10).toFixed(1) });
        expect([flag, doubts]).toEqual([tenths < 35 ? 'L' : tenths > 51 ? 'HH' : 'N', []]);
      }),
      { seed: 15, numRuns: 60 },
    );
    expect(after(POTASSIUM, { value: '<2' }).flag).toBe('L');
  });

  it('loses its flag, and says so, if there is no range', () => {
    const row = after({ ...POTASSIUM, reference_range: null }, { value: '4.1' });
    expect(row).toMatchObject({ flag: null, doubts: [{ field: 'flag' }] });
  });

  it('keeps a flag that is given with it', () => {
    expect(after(POTASSIUM, { value: '4.1', flag: 'H' })).toMatchObject({ flag: 'H', doubts: [{ field: 'flag' }] });
  });

  it.each(['4..6', 'e139', 'E139', 'O.5', 'x 4.6', 'four 6'])('is refused as %s', (value) => {
    expect(readValue(value) === undefined || isMistyped(after(POTASSIUM, { value }))).toBe(true);
  });

  it.each(['4-6', 'abc'])('is doubted as %s', (value) => expect(doubted(POTASSIUM, { value })).toContain('value'));
});
