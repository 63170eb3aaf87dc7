import fc from 'fast-check';
import { verdictOf } from './verdict.js';
import { extractionOf } from './report.js';

const HEADER = `
Example Laboratory
Patient: Test Resident       MRN: 7001234
DOB: 03/25/1941              Collected: 11/17/2026 08:10
`;
const TABLE = `
Test            Result        Units      Range
Sodium          138           mmol/L     135-145`;

/** A page as a typewriter would print the text. */
function pageOf(text, number = 1, { word = {}, ...page } = {}) {
  const words = text.split('\n').flatMap((line, row) =>
    [...line.matchAll(/\S+/g)].map(({ 0: text, index }) => ({
      text,
      confidence: 1,
      box: { x: index * 6, y: row * 14, width: text.length * 6, height: 10 },
      ...word[text],
    })),
  );
  return { number, width: 900, height: 800, source: 'text', isPoor: false, words, ...page };
}

const extract = (pages, options) => extractionOf(pages, { today: '2026-12-20', ...options });
const read = (body, options) => extract([pageOf(HEADER + body)], options);
const readHeader = (header) => extract([pageOf(`${header}\n${TABLE}`)]);
const rowsOf = ({ results }) =>
  results.map((row) => [row.test_name, row.value_text, row.unit, row.flag ?? ''].join('|'));
const isApproved = (extraction) => verdictOf(extraction, { result: 0.85, overall: 0.8 }).status === 'approved';
const reasonsOf = (extraction) => verdictOf(extraction, { result: 0.85, overall: 0.8 }).reasons.join('\n');

describe('rows', () => {
  it('reads a plain report whole', () => {
    expect(read(TABLE)).toMatchObject({
      patient: { name: 'Test Resident', identifiers: ['7001234'], birth_date: '1941-03-25' },
      laboratory: { name: 'Example Laboratory' },
      collection_date: '2026-11-17',
      collection_time: '08:10',
      results: [
        {
          value: 138,
          loinc: { code: '2951-2' },
          ucum: 'mmol/L',
          reference_low: '135',
          reference_high: '145',
          confidence: 1,
        },
      ],
      issues: [],
    });
  });

  it('reads the same results in any order of columns, beside earlier ones', () => {
    const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 });
    const sodium = fc.integer({ min: 136, max: 144 });
    fc.assert(
      fc.property(order, sodium, sodium, fc.integer({ min: 13, max: 22 }), (columns, now, before, width) => {
        const table = [
          ['Test', 'Result', 'Previous', 'Units', 'Range', 'Flag'],
          ['Sodium', now, before, 'mmol/L', '135-145', ''],
          ['Potassium', '5.6', '4.1', 'mmol/L', '3.5-5.1', 'H'],
          ['CRP', '<1', '12', 'mg/L', '<5', ''],
        ].map((cells) => columns.map((at) => String(cells[at]).padEnd(width)).join(''));
        const extraction = read(`\n${table.join('\n')}`);
        expect(rowsOf(extraction)).toEqual([`Sodium|${now}|mmol/L|`, 'Potassium|5.6|mmol/L|H', 'CRP|<1|mg/L|']);
        expect(reasonsOf(extraction)).toBe('');
      }),
      { seed: 8, numRuns: 60 },
    );
  });

  it.each([
    [
      'flags and units glued to values',
      `
Sodium          131L mmol/L     135-145
Potassium       H5.9 mmol/L     3.5-5.2
Glucose         *188mg/dL       (70-99)`,
      ['Sodium|131|mmol/L|L', 'Potassium|5.9|mmol/L|H', 'Glucose|188|mg/dL|H'],
    ],
    [
      'site footnotes, and a test with only an earlier result',
      `
Test               Current Result and Flag    Previous Result and Date    Units     Reference Interval
Vitamin B12 01        >2000      High           <150      05/02/2026      pg/mL        232-1245
Sodium 01                                       141       05/02/2026      mmol/L       134-144
ANA Titer 01          1:640      Abnormal       <1:80     05/02/2026                   <1:80`,
      ['Vitamin B12|>2000|pg/mL|H', 'ANA Titer|1:640||A'],
    ],
    [
      'the latest column of a cumulative report',
      `
Collected     02/14/26    11/17/26    06/20/26
Sodium        138         140         141         mmol/L     (135-145)
Magnesium     0.80                    0.85        mmol/L     (0.70-1.10)`,
      ['Sodium|140|mmol/L|'],
    ],
    [
      'columns headed by their age',
      `
Component     Ref Range & Units     2 d ago      3 mo ago
Potassium     3.5 - 5.1 mmol/L      5.6 High     4.4`,
      ['Potassium|5.6|mmol/L|H'],
    ],
    [
      'cards side by side, with their gauges',
      `
Sodium                                Potassium
Normal range: 135 - 145 mmol/L        Normal range: 3.5 - 5.1 mmol/L
          140                                            5.6  High
   135          145                      3.5      5.1`,
      ['Sodium|140|mmol/L|', 'Potassium|5.6|mmol/L|H'],
    ],
    [
      'values below their names',
      `
Test                Result     Units      Range
Sodium
Method: ISE         138        mmol/L     135-145
Calcium
                    9.1        mg/dL      8.6-10.3
Magnesium
                    2.0        mg/dL      1.6-2.6`,
      ['Sodium|138|mmol/L|', 'Calcium|9.1|mg/dL|', 'Magnesium|2.0|mg/dL|'],
    ],
    [
      'wrapped names',
      `${TABLE}
Mean Corpuscular
Hemoglobin      29            pg         27-33
Glycated
Hemoglobin      5.0           %          4.0-5.6`,
      ['Sodium|138|mmol/L|', 'Mean Corpuscular Hemoglobin|29|pg|', 'Glycated Hemoglobin|5.0|%|'],
    ],
    [
      'two columns of dotted leaders',
      `
Hemoglobina...... 13,2 g/dL  (12,0-16,0)          Glucosa...... 88 mg/dL  (70-99)
Plaquetas........ 250.000 /µL  (150.000-400.000)  Creatinina... 0,9 mg/dL (0,6-1,3)`,
      ['Hemoglobina|13.2|g/dL|', 'Plaquetas|250000|/µL|', 'Glucosa|88|mg/dL|', 'Creatinina|0.9|mg/dL|'],
    ],
    [
      'results around an interpretation table and above a signature',
      `${TABLE}
Interpretation
Deficient       <20           ng/mL
Insufficient    20-29         ng/mL
Potassium       4.4           mmol/L     3.5-5.1
Dr. Noah Nobody    MD`,
      ['Sodium|138|mmol/L|', 'Potassium|4.4|mmol/L|'],
    ],
  ])('reads and approves %s', (_, body, rows) => {
    const extraction = read(body);
    expect(rowsOf(extraction)).toEqual(rows);
    expect(reasonsOf(extraction)).toBe('');
  });

  it.each([
    ['Potassium       44            mmol/L     3.5-5.2', /lost a decimal point/],
    ['Creatinine      12            mg/dL      0.6-1.3', /lost a decimal point/],
    ['Bilirubin       8             mg/dL      0.2-1.2', /lost a decimal point/],
    ['Ferritin        1.250         ng/mL      15-300', /decimals or thousands/],
    ['Potassium       4.4 H         mmol/L     3.5-5.2', /flag H disagrees/],
    ['CRP      <      5             mg/L       0-10', /"<" beside the value/],
    ['Potassium       4.4  5.1      mmol/L     3.5-5.2', /several values/],
    ['Potassium       4.4           mmol/L     3.5-5.2    Cancelled', /also says "Cancelled"/],
    ['Calcium         Pending', /has no result: Calcium/],
    ['Potassium                     mmol/L     3.5-5.2', /may be a result: Potassium/],
    ['\n\nZorvate PCR: DETECTED', /may be a result: Zorvate/],
    ['Comment: none\nZorvate         12', /may be a result: Zorvate/],
    ['\nUrine culture:\nEscherichia coli', /may be a result: Urine culture/],
    ['\nTroponin I was 2.4 ng/mL, phoned to the ward.', /may be a result: Troponin/],
    ['\nK      Cl     CO2\n4.1    101    25', /may be a result: K Cl/],
    ['\nPrevious results (05/02/2026)\nPotassium       4.4           mmol/L     3.5-5.2', /among earlier results/],
    ['\n05/02/2026\nPotassium       4.4           mmol/L     3.5-5.2', /more than one date/],
    ['\nGLUCOSE TOLERANCE TEST\nGlucose         130           mg/dL      <140', /timed test/],
    ['Sodium          141           mmol/L     135-145', /another result for the same test/],
    ['Result entered in error.', /may withdraw a result/],
    ['                141', /may be a result: 141/],
    ['                Not\nHBsAg           Detected', /"Not" above the value/],
    ['Glucose         60            mg/dL\nSpecimen: Urine', /specimen may be urine/],
    ['Page 1 of 2', /Page 2 of 2 is missing/],
  ])('sends %j to a person', (lines, reason) => expect(reasonsOf(read(`${TABLE}\n${lines}`))).toMatch(reason));

  it('doubts two numbers under no headings', () => {
    expect(reasonsOf(read('\nSodium     138     141     mmol/L     135-145'))).toMatch(/several values/);
  });

  it.each([
    ['Sodium       Urine       60      mmol/L', '2955-3'],
    ['Glucose      60      mg/dL\n(CSF, Hexokinase)', '2342-4'],
    ['Bilirubin    Direct      0.2     mg/dL', '1968-7'],
  ])('codes %j by what stands next to the name', (lines, code) => {
    expect(read(`\n${lines}`).results.map(({ loinc }) => loinc.code)).toEqual([code]);
  });

  it('keeps the specimen of urine through its own chemistry', () => {
    const { results } = read('\nURINALYSIS\nCHEMISTRY\nGlucose      100     mg/dL');
    expect(results[0].specimen).toBe('urine');
    expect(results[0].loinc.code).not.toBe('2345-7');
  });

  it('on a scan, believes a tenfold value only if its flag bears it out', () => {
    const scan = (flag) => extract([pageOf(`${HEADER}\nALT     313 ${flag}    U/L     7-45`, 1, { source: 'ocr' })]);
    expect([isApproved(scan('H')), isApproved(scan(''))]).toEqual([true, false]);
  });

  it('approves a clean scan, but no doubtful reading and no poor page', () => {
    const scan = (page) => isApproved(extract([pageOf(HEADER + TABLE, 1, { source: 'ocr', ...page })]));
    const word = (text, reading) => ({ word: { [text]: reading } });
    expect(scan({})).toBe(true);
    for (const page of [
      { isPoor: true },
      word('138', { confidence: 0.6 }),
      word('138', { doubt: 'Read twice' }),
      word('7001234', { confidence: 0.5 }),
    ]) {
      expect(scan(page)).toBe(false);
    }
  });
});

describe('confirmed codes', () => {
  const confirmed = (code, quality = 1) => ({ known: () => ({ code, display: 'Confirmed', quality }) });
  const first = (line, options) => read(`\n${line}`, options).results[0];

  it('asks by printed name, unit and specimen, and lifts the doubt of an unknown name', () => {
    const asked = [];
    const known = (...question) => asked.push(question) && { code: '2951-2', display: 'Sodium', quality: 1 };
    expect(first('Zorvium     138     mmol/L     135-145', { known })).toMatchObject({
      loinc: { code: '2951-2' },
      confidence: 1,
    });
    expect(asked).toEqual([[{ test_name: 'Zorvium', unit: 'mmol/L', specimen: null }]]);
  });

  it("comes before the catalogue, which comes before the site's table", () => {
    const line = 'Glucose     88     mg/dL     70-99';
    expect(first(line, confirmed('1558-6'))).toMatchObject({ loinc: { code: '1558-6' }, confidence: 1 });
    expect(first(line, confirmed('1558-6', 0.8)).loinc.code).toBe('2345-7');
  });

  it('gives way when the unit does not fit', () => {
    expect(first('Creatinine     80     umol/L     45-90', confirmed('2160-0')).loinc.code).toBe('14682-9');
    expect(first('Zorvium     80     umol/L     45-90', confirmed('2160-0')).confidence).toBeLessThan(0.85);
  });

  it('lifts no doubt of the value, nor passes a code of serum for urine', () => {
    expect(first('Zorvium     44     mmol/L     3.5-5.1', confirmed('2823-3')).confidence).toBeLessThan(0.85);
    expect(first('URINE\nCreatinine     20     mg/dL', confirmed('2160-0')).confidence).toBeLessThan(0.85);
  });
});

describe('the header', () => {
  it.each([
    'Patient: Test Resident      Physician: Noah Nobody\nDOB: 03/25/1941             ID: 556677',
    'Patient: Test Resident\nOrdered by: Dr Noah Nobody   ID: 556677',
    'Paciente: Test Resident\nMédico: Nadie Ninguno    Cédula: 556677',
    'Patient: Test Resident\nOrder ID: 556677    Physician ID: 556678    Visit ID: 556679',
    'Patient                 Specimen        Physician\nName: Test Resident     ID: 556677      Name: Noah Nobody',
  ])("takes nobody else's name or number from %j", (header) => {
    expect(readHeader(header).patient).toMatchObject({ name: 'Test Resident', identifiers: [] });
  });

  it.each([
    ['Resident, Test (MRN 7001234)', 'Resident, Test', '7001234'],
    ['Resident, Test        DOB: 03/25/1941\nPatient ID: 7001234', 'Resident, Test', '7001234'],
    // 250341902 leaves 7 when divided by 31, which is its check character.
    ['Keksitty, Testi       250341-9027', 'Keksitty, Testi', '250341-9027'],
  ])('finds the unlabelled name in %j', (header, name, id) =>
    expect(readHeader(header).patient).toMatchObject({ name, id }),
  );

  it.each([
    ['Patient: Demo Other', /more than one patient/],
    ['Patient: Test Resident Jr', /more than one patient/],
    ['OTHER, DEMO       7009999', /more than one patient/],
    ['Patient: Test Resident     MRN: 7009999', /different identifiers/],
    ['Patient: Test Resident     DOB: 01/15/1950', /more than one birth date/],
  ])('flags a second page that begins %j', (header, issue) => {
    const { issues, results } = extract([pageOf(HEADER + TABLE), pageOf(`${header}\n${TABLE}`, 2)]);
    expect(issues.join()).toMatch(issue);
    expect(results[0].confidence).toBeLessThan(0.85);
  });

  it.each([
    ['DOB: 03/25/1941', '2026-03-04'],
    ['DOB: 25/03/1941', '2026-04-03'],
    ['Reported: 04/04/2026', '2026-04-03'],
    ['CLIA: 00D0000000', '2026-03-04'],
    ['NHS No: 999 123 4567', '2026-04-03'],
    ['DOB: 05/06/1941', null],
    ['DOB: 25/03/1941    Received: 03/25/2026', null],
  ])('with %s, reads 03/04/2026 as %s', (evidence, date) => {
    const extraction = readHeader(`Patient: Test Resident\nCollected: 03/04/2026\n${evidence}`);
    expect([extraction.collection_date, isApproved(extraction)]).toEqual([date, date !== null]);
  });

  it.each([
    ['Quality Control', /control sample/],
    ['QC level 2, lot 4471', /control sample/],
    ['Control de calidad interno', /control sample/],
    ['Species: Canine     Owner: Test Resident', /animal/],
    ['Example Veterinary Clinic', /animal/],
    ['Quality control was within the limits of this laboratory for every run.', /^$/],
  ])('doubts whose results follow %j only if they may not be a resident’s', (line, reason) => {
    expect(reasonsOf(read(`${line}\n${TABLE}`))).toMatch(reason);
  });

  it('takes no time of collection from another page', () => {
    const pages = [pageOf(`Collected: 11/17/2026\n${TABLE}`), pageOf('Time: 14:30', 2)];
    expect(extract(pages).collection_time).toBeNull();
  });

  it('does not date results by the day of printing alone', () => {
    expect(readHeader('Patient: Test Resident\nPrinted: 11/17/2026').issues).toEqual([
      'No collection date or report date was found',
    ]);
  });
});

describe('limits', () => {
  it('keeps 500 results and says so', () => {
    const lines = Array.from({ length: 510 }, (_, at) => `Zorvium      ${at + 1000}      mg/L`);
    const { results, issues } = read(`\n${lines.join('\n')}`);
    expect(results).toHaveLength(500);
    expect(issues).toContain('Only the first 500 of 510 results were read');
  });

  it('stops reading a page of endless text, and says so', () => {
    expect(read(`${TABLE}\n${`${'z'.repeat(150)}\n`.repeat(300)}`).issues).toEqual([
      'Page 1 has more text than can be read',
    ]);
  });

  it('gives no text longer than 200 characters', () => {
    const long = `${'Z'.repeat(300)} ${'z'.repeat(300)}`;
    const { patient, results } = extract([pageOf(`Patient: ${long}\n\n${long}      12      mg/L`)]);
    expect([patient.name.length, results[0].test_name.length]).toEqual([200, 200]);
  });

  it('answers for any jumble of words, within its limits', () => {
    const words =
      'Test Result Previous Name: ID: DOB Sodium 138 <5 1,250 3.5-5.1 mmol/L H * ( | ... 03/04/2026 Range: \n \n';
    const jumble = fc.array(fc.tuple(fc.constantFrom(...words.split(' ')), fc.constantFrom(' ', '    ')), {
      maxLength: 60,
      size: 'max',
    });
    fc.assert(
      fc.property(jumble, (parts) => {
        const { results, overall_confidence } = extract([pageOf(parts.flat().join(''))]);
        expect(overall_confidence >= 0 && overall_confidence <= 1).toBe(true);
        expect(results.flatMap(({ box }) => Object.values(box)).every(Number.isFinite)).toBe(true);
      }),
      { seed: 8, numRuns: 60 },
    );
  });
});
