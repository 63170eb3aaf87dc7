import { BLANK_ROW, corrected } from './rows.js';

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
    const [code, unit] = [{ loinc_code: '2160-0' }, { unit: 'µmol/L' }];
    expect([doubted(CREATININE, unit, code), doubted(CREATININE, code, unit)]).toEqual([['unit'], ['unit']]);
  });

  it('drops that doubt with the wrong code', () => {
    expect(doubted(CREATININE, { loinc_code: '14682-9' }, { loinc_code: '2160-0' })).toEqual([]);
  });

  it("keeps the reading's doubt of a value that nobody has looked at", () => {
    const read = { ...after(CREATININE), doubts: [{ field: 'value', reason: 'Another reading gives 7.10.' }] };
    const [there, back] = [{ unit: 'µmol/L' }, { unit: 'mg/dL' }];
    expect(corrected(corrected(read, there, null), back, null).doubts).toEqual(read.doubts);
  });
});
