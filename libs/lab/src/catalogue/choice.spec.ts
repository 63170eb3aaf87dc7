import fc from 'fast-check';
import { codingFor, codingOf, foldName, isKnownName, type CodingQuery, specimenIn } from './index.js';

const APPROVED = 0.85;
const SEEDED = { seed: 8, numRuns: 200 };

/** A unit of "words" stands for a result such as "Negative". */
function ask(name: string, unit: string | null, more: Partial<CodingQuery> = {}) {
  const isNumeric = unit !== 'words';
  return codingFor({ name, unit: isNumeric ? unit : null, specimen: null, section: null, isNumeric, ...more });
}

describe('choosing a code', () => {
  it.each([
    ['Creatinine', 'mg/dL', '2160-0'],
    ['Creatinine', 'µmol/L', '14682-9'],
    ['S. Creatinine', 'mg%', '2160-0'],
    ['Creatinine, Random Urine', 'mg/dL', '2161-8'],
    ['Creatinina en orina de 24 horas', 'g/24h', '2162-6'],
    ['P -Krea', 'µmol/l', '14682-9'],
    ['P -Kreatiniini (P -Krea)', 'µmol/l', '14682-9'],
    ['U-Krea', 'mmol/l', '14683-7'],
    ['B-Krea', 'µmol/l', '59826-8'],
    ['Hemoglobiini (B-Hb)', 'g/l', '718-7'],
    ['E-MCV', 'fl', '787-2'],
    ['B -La', 'mm/h', '30341-2'],
    ['fP-Gluk', 'mmol/l', '14771-0'],
    ['Li-Gluk', 'mmol/l', '14744-7'],
    ['aB-pCO2', 'kPa', '2019-8'],
    ['U-AlbKre', 'mg/mmol', '32294-1'],
    ['U-Leuk-O', 'words', '5799-2'],
    ['P-TT', '%', '5894-1'],
    ['Urine albumin:creatinine ratio', 'mg/g', '14959-1'],
    ['Blood Sugar Fasting', 'mg/dl', '1558-6'],
    ['Blood Urea', 'mg/dl', '3091-6'],
    ['Urea Nitrogen (BUN)', 'mg/dL', '3094-0'],
    ['SGOT/AST', 'U/L', '1920-8'],
    ['SGOT/SGPT', null, '1916-6'],
    ['Neutrophils', '%', '770-8'],
    ['Neutrophils', 'x10E3/uL', '751-8'],
    ['Haemoglobin A1c', '%', '4548-4'],
    ['HbA1c (IFCC)', 'mmol/mol', '59261-8'],
    ['PCT', '%', '51637-7'],
    ['PCT', 'ng/mL', '33959-8'],
    ['eGFR', 'mL/min/1.73m2', '69405-9'],
    ['eGFR (MDRD)', 'mL/min/1.73m2', '33914-3'],
    ['Filtrado glomerular (CKD-EPI)', 'mL/min/1,73 m2', '62238-1'],
    ['D-dimer', 'ng/mL FEU', '48065-7'],
    ['D-dimer', 'ng/mL DDU', '48066-5'],
    ['TSH w/reflex to FT4', 'mIU/L', '3016-3'],
    ['T4, Free', 'ng/dL', '3024-7'],
    ['T4, Total', 'µg/dL', '3026-2'],
    ['PSA, Free', 'ng/mL', '10886-0'],
    ['Bilirrubina directa', 'mg/dL', '1968-7'],
    ['Bilirubin (Indirect)', 'mg/dL', '1971-1'],
    ['Vitamin D, 25-OH, Total', 'ng/mL', '62292-8'],
    ['Vitamin D, 25-OH, D2', 'ng/mL', '49054-0'],
    ['1,25-OH vitamin D', 'pg/mL', '1649-3'],
    ['DHEA', 'ng/mL', '2193-1'],
    ['DHEAS', 'µg/dL', '2191-5'],
    ['CMV IgG', 'AU/mL', '5124-3'],
    ['CMV IgM', 'AU/mL', '5126-8'],
    ['HBsAg', 'words', '5195-3'],
    ['Anti-HBs', 'words', '22322-2'],
    ['HIV 1 & 2 antibodies', 'words', '7918-6'],
    ['Urocultivo', 'words', '630-4'],
  ])('is sure that %s in %s is %s', (name, unit, code) => {
    expect(ask(name, unit)).toMatchObject({ code, quality: 1 });
  });

  it.each([
    ['ALT/AST ratio', null],
    ['HDL/LDL ratio', null],
    ['Neutrophil/lymphocyte ratio', null],
    ['Urea/creatinine ratio', null],
    ['FT3/FT4', null],
    ['APTT ratio', null],
    ['Free phenytoin', 'µg/mL'],
    ['Cortisol, free', 'µg/dL'],
    ['Total PSA free', 'ng/mL'],
    ['Bilirrubina no directa', 'mg/dL'],
    ['Bilirubin, direct and indirect', 'mg/dL'],
    ['Rubella IgM', 'IU/mL'],
    ['CMV IgG/IgM', 'AU/mL'],
    ['Hepatitis A IgG', 'words'],
    ['Hepatitis B antibody', 'words'],
    ['Hepatitis E antigen', 'words'],
    ['HIV-2 antibody', 'words'],
    ['Direct Coombs', 'words'],
    ['24,25-OH vitamin D', 'ng/mL'],
    ['Vitamin D', 'pg/mL'],
    ['Non-fasting glucose', 'mg/dL'],
    ['Glucose, 2 hours', 'mg/dL'],
    ['Pleural fluid glucose', 'mg/dL'],
    ['Amylase (pancreatic)', 'U/L'],
    ['eGFR cystatin C', 'mL/min/1.73m2'],
    ['Creatine', 'mg/dL'],
    ['Ca++', 'mmol/L'],
    ['Troponin', 'ng/L'],
    ['D-dimer', 'ng/mL'],
    ['Absolute neutrophils', '%'],
    ['Sodium', 'mg/dL'],
    ['Sodium', null],
    ['Ferritin', 'pg/L'],
    ['pH', null],
    ['Protein', 'words'],
  ])('is not sure of %s in %s', (name, unit) => {
    expect(ask(name, unit)?.quality ?? 0).toBeLessThan(APPROVED);
  });

  it('does not take 1,25-OH vitamin D for 25-OH even in its unit, where a 25-OH value is not credible', () => {
    const coding = ask('1,25-OH vitamin D', 'ng/mL');
    expect(coding?.code).toBe('1649-3');
    expect(coding?.limits?.high).toBeLessThan(1);
  });

  it('gives an unknown test no code', () => {
    expect(ask('Albumin zorvate', 'g/L')).toBeUndefined();
  });

  it('takes the specimen from the name, then the row, then the heading', () => {
    expect(ask('Serum glucose', 'mg/dL', { specimen: 'urine' })?.code).toBe('2345-7');
    expect(ask('Glucose', 'mg/dL', { specimen: 'csf', section: 'Urinalysis' })?.code).toBe('2342-4');
    expect(ask('pH', null, { section: 'Arterial blood gas' })).toMatchObject({ code: '2744-1', quality: 1 });
    expect(ask('pH', null, { section: 'Examen general de orina' })).toMatchObject({ code: '5803-2', quality: 1 });
  });

  it('doubts a code that is for another specimen', () => {
    expect(ask('Amylase', 'U/L', { specimen: 'urine' })?.quality).toBeLessThan(APPROVED);
    expect(ask('Creatinine', 'mg/dL', { specimen: 'urine24h' })?.quality).toBeLessThan(APPROVED);
  });

  it('tells a titre from words and from an index', () => {
    expect(ask('ANA', null, { isTitre: true })).toMatchObject({ code: '29953-7', quality: 1 });
    expect(ask('ANA', 'words')).toMatchObject({ code: '8061-4', quality: 1 });
    expect(ask('ANA', null)?.quality).toBeLessThan(APPROVED);
  });

  it('offers the code of a misread name, in doubt', () => {
    expect(ask('Potassiurn', 'mmol/L')).toMatchObject({ code: '2823-3', quality: 0.8 });
  });

  it("gives limits in the row's unit", () => {
    expect(ask('Hemoglobin', 'g/L')).toMatchObject({ limits: { low: 20, high: 250 }, usual: { low: 120, high: 170 } });
    expect(ask('Platelets', 'lakhs/cumm')?.usual).toEqual({ low: 1.5, high: 4.1 });
    expect(ask('Magnesium', 'mEq/L')?.usual?.high).toBeCloseTo(2 * ask('Magnesium', 'mmol/L')!.usual!.high);
  });

  it("holds a reviewer's code to the unit", () => {
    expect(codingOf('2160-0', 'mg/L')?.quality).toBe(1);
    expect(codingOf('2160-0', 'µmol/L')?.quality).toBeLessThan(APPROVED);
    expect(codingOf('0000-0', 'mg/L')).toBeUndefined();
  });

  it('names no specimen for a heading of both blood and urine', () => {
    expect(specimenIn('Serum and urine chemistry')).toBeUndefined();
  });

  it('refuses a name that is too long to be one', () => {
    expect(isKnownName('Sodium level')).toBe(true);
    expect(isKnownName(`Sodium${' level'.repeat(40)}`)).toBe(false);
  });

  it('is never sure of a name with a foreign word', () => {
    const names = fc.constantFrom('Sodium', 'Potasio', 'P-K', 'Chloride');
    const forms = fc.constantFrom('N W', 'W N', 'N (W)', 'N/W', 'N, W');
    fc.assert(
      fc.property(names, fc.stringMatching(/^zq[a-z]{1,8}$/), forms, (name, word, form) => {
        const printed = form.replace(/[NW]/g, (part) => (part === 'N' ? name : word));
        expect(ask(printed, 'mmol/L')?.quality ?? 0).toBeLessThan(APPROVED);
      }),
      SEEDED,
    );
  });
});

describe('folding a name', () => {
  it('ignores case, accents, spacing and punctuation, and changes nothing a second time', () => {
    const words = fc.array(fc.stringMatching(/^[a-z0-9]{1,8}$/), { minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(words, fc.constantFrom(' ', '  ', ', ', ' -', '. '), (parts, gap) => {
        const printed = ` ${parts.join(gap).replaceAll('a', 'ä').replaceAll('o', 'ó').toUpperCase()} `;
        expect(foldName(printed)).toBe(parts.join(' '));
      }),
      SEEDED,
    );
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (text) => {
        expect(foldName(foldName(text))).toBe(foldName(text));
      }),
      SEEDED,
    );
  });

  it('keeps the signs that tell tests apart', () => {
    expect(new Set(['Neut', 'Neut %', 'Neut #', 'Ca', 'Ca++', 'A G', 'A/G'].map(foldName)).size).toBe(7);
  });
});
