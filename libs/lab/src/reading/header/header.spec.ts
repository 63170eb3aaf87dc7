import { verdictOf } from '../verdict.js';
import { extractionOf } from '../report.js';

const HEADER = 'Patient: Test Resident       MRN: 7001234\nCollected: 11/17/2026';
const TABLE = `
Test            Result        Units      Range
Sodium          138           mmol/L     135-145`;
const CALCIUM = 'Calcium         9.1           mg/dL      8.6-10.2';

/** Reads the text as a typewriter would print it. */
const read = (...parts) => readAs('text', parts);

function readAs(source, parts) {
  const words = parts
    .join('\n')
    .split('\n')
    .flatMap((line, row) =>
      [...line.matchAll(/\S+/g)].map(({ 0: text, index }) => ({
        text,
        confidence: source === 'ocr' ? 0.96 : 1,
        box: { x: index * 6, y: row * 14, width: text.length * 6, height: 10 },
      })),
    );
  const page = { number: 1, width: 900, height: 800, source, isPoor: false, words };
  return extractionOf([page], { today: '2026-12-20' });
}

const reasonsOf = (extraction) => verdictOf(extraction, { result: 0.85, overall: 0.8 }).reasons.join('\n');

describe('labels', () => {
  it.each([
    ['Date of Sample Collection     2026-11-17', 'collection_date'],
    ['Collection Dt/Tm: 11/17/2026 0810', 'collection_date'],
    ['Collected Tuesday, November 17, 2026', 'collection_date'],
    ['Muestra recogida el 17 de noviembre de 2026', 'collection_date'],
    ['Näytteenottopäivämäärä     17.11.2026', 'collection_date'],
    ['Fecha de obtención de la\nmuestra                      17/11/2026', 'collection_date'],
    ['Collected: 17 November\n2026', 'collection_date'],
    ['Date Completed: 11/17/2026', 'report_date'],
    ['Fecha de emisión del informe: 17/11/2026', 'report_date'],
  ])('reads the date in %j', (header, field) => expect(read(header, TABLE)[field]).toBe('2026-11-17'));

  it.each([
    'Name of Patient : Smt. Test Resident',
    'Patient Name - Test Resident',
    'Results for Test Resident',
    'Re: Mrs Test Resident',
    'Client Name: Test Resident',
    'Test Resident · 85 F · DOB 1941-03-25',
    'Patient: Test Resident\nClient Name: Maple Lodge',
  ])('finds the name in %j', (header) => {
    const { patient, issues } = read(header, '\nCollected: 11/17/2026', TABLE);
    expect([patient.name, issues]).toEqual(['Test Resident', []]);
  });

  it('joins a name that a narrow column broke, but no line that had room beside it', () => {
    expect(read('Name: Test Demo    MRN: 7001234\nExample', TABLE).patient.name).toBe('Test Demo Example');
    expect(read('Name: Test Demo               MRN: 7001234\nExample', TABLE).patient.name).toBe('Test Demo');
  });

  it('takes the number in brackets after the name', () => {
    expect(read('Patient: Test Resident [7001234]', TABLE).patient).toMatchObject({
      name: 'Test Resident',
      id: '7001234',
    });
  });

  it('joins two family names', () => {
    expect(read('Apellido 1: Prueba    Apellido 2: Ejemplo    Nombre: Ana', TABLE).patient.name).toBe(
      'Ana Prueba Ejemplo',
    );
  });

  it.each(['Case No: A-260412', 'Our ref: A-260412', 'Patient          Specimen\nTest Resident    ID: A-260412'])(
    'finds the number in %j',
    (header) => expect(read(header, TABLE)).toMatchObject({ report_id: 'A-260412', patient: { id: null } }),
  );

  it('finds the laboratory beside the title or in the footer', () => {
    expect(read('Lab Results - Example Labs', HEADER, TABLE).laboratory.name).toBe('Example Labs');
    expect(read(HEADER, TABLE, '\n\n\n\nExample Labs, 1200 Elm Street').laboratory.name).toBe('Example Labs');
  });

  it.each([
    ['Sex: N/A', null],
    ['Ikä: 85 v', null],
    ['Ikä: 85 v      Sukupuoli: Nainen', 'female'],
    ['Sukupuoli: N', 'female'],
    ['Sexo: V', 'male'],
    ['Edad/Sexo: 85 / H', 'male'],
  ])('in %j, finds the gender %s', (header, gender) =>
    expect(read(HEADER, header, TABLE)).toMatchObject({ patient: { gender }, issues: [] }),
  );

  it.each([
    ['Received: 11/17/2026     Time: 10:45\nCollected: 11/17/2026    Time: 08:10', '08:10'],
    ['Collected: 11/17/2026\nReported: 11/18/2026     Time: 10:45', null],
    ['Collected: 11/17/2026\nReported: 11/18/2026     Collection Time: 08:10', '08:10'],
    ['Collected: 11/17/2026\nTime: 08:10', '08:10'],
  ])('in %j, finds the time of collection %s', (header, time) =>
    expect(read(header, TABLE).collection_time).toBe(time),
  );

  it.each([
    ['Final', 'final'],
    ['Not final', 'preliminary'],
    ['Incomplete', 'preliminary'],
  ])('takes the status %j as %s', (printed, status) =>
    expect(read(HEADER, `Status: ${printed}`, TABLE).report_status).toBe(status),
  );

  it('puts the month first beside an address in the United States, if nothing else tells', () => {
    const header = 'Dayton, OH 45402\nCollected: 03/04/2026';
    expect(read(header, TABLE).collection_date).toBe('2026-03-04');
    expect(read(header, 'DOB: 25/03/1941', TABLE).collection_date).toBe('2026-04-03');
  });
});

describe('a scanned header', () => {
  it.each([
    ['Collected: 1/17/2026    Reported: 11/18/2026', true],
    ['Collected: 11/7/2026    DOB: 03/25/1941', true],
    ['Collected: 11/7/2026    DOB: 3/25/1941    Reported: 11/8/2026', false],
  ])('in %j, may have lost a digit: %s', (header, isDoubted) =>
    expect(/lost a digit/.test(readAs('ocr', [header, TABLE]).issues.join())).toBe(isDoubted),
  );

  it('knows a label whose raised letters were read as digits', () => {
    expect(readAs('ocr', ['N9 H2 Clínica: 7001234', TABLE]).patient.id).toBe('7001234');
  });
});

describe('what stands among the results', () => {
  it.each([
    ['Re: Mr Demo Other', /more than one patient/],
    ['OTHER, DEMO                                     7009999', /more than one patient/],
    ['Patient: Resident, D.', /more than one patient/],
    ['Name: Demo Other\nSignature: X', /more than one patient/],
    ['Results from 08/14/2026', /more than one date/],
    ['For comparison, earlier values were:', /earlier results/],
    ['Correction: sodium should read 131', /may withdraw/],
    ['Drain output', /another specimen/],
  ])('doubts a result after %j', (line, reason) =>
    expect(reasonsOf(read(HEADER, TABLE, `\n${line}`, CALCIUM))).toMatch(reason),
  );

  it.each([
    'Patient: Resident, T.',
    'Name: Noah Nobody\nSignature: X',
    'Report Request ID: 99123412          Print Date/Time: 11/19/2026',
    'Specimen Type   Collection Method    Volume\nBlood           Venipuncture         5 mL',
  ])('approves a report that ends %j', (footer) => expect(reasonsOf(read(HEADER, TABLE, `\n${footer}`))).toBe(''));

  it('doubts a table with a column of patients', () => {
    const table = `
Patient          Test        Result    Units
Test Resident    Sodium      138       mmol/L
Demo Other       Potassium   4.1       mmol/L`;
    expect(reasonsOf(read(HEADER, table))).toMatch(/more than one patient/);
  });

  it('reads headings of two lines in narrow columns, and leaves an earlier result its date', () => {
    const table = `
            Your             Previous
Test        Result     Units Result       Date
ALT         38         U/L   41           08/14/2026`;
    const extraction = read(HEADER, table);
    expect([extraction.results[0].value, reasonsOf(extraction)]).toEqual([38, '']);
  });

  it('reads old and new values, flags in words, and N/A as no unit', () => {
    const table = `
Test        Old value    New value    Units     Range      Status
Sodium      141          131          mmol/L    135-145    Decreased
Potassium   4.4          5.6          mmol/L    3.5-5.1    Out of range
INR         1.1          1.0          N/A       0.8-1.2`;
    const extraction = read(HEADER, table);
    expect(extraction.results.map(({ value, flag }) => [value, flag])).toEqual([
      [131, 'L'],
      [5.6, 'H'],
      [1, null],
    ]);
    expect(reasonsOf(extraction)).toBe('');
  });

  it('takes no unit from a range in words', () => {
    const { results } = read(HEADER, TABLE, 'Urine protein   Trace                    Negative/Trace');
    expect(results[1]).toMatchObject({ value: 'Trace', unit: '' });
  });

  it('joins a name whose second line is in brackets', () => {
    const { results } = read(HEADER, TABLE, 'Vitamin B12\n(Cobalamin)     412           pg/mL      211-911');
    expect(results[1].test_name).toBe('Vitamin B12 (Cobalamin)');
  });
});

describe('the specimen', () => {
  it.each(['Source: Urine', 'Accession: 260412    Specimen: Urine    Received: 11/17/2026'])(
    'changes at %j',
    (line) => {
      const { results } = read(HEADER, 'Specimen: Serum', TABLE, `\n${line}`, 'Creatinine      11.1          mg/dL');
      expect(results.map(({ loinc }) => loinc.code)).toEqual(['2951-2', '2161-8']);
    },
  );

  it.each(['Source: Urine', 'Specimen: MSU'])('codes for urine after %j', (line) =>
    expect(read(HEADER, line, TABLE).results[0].loinc.code).toBe('2955-3'),
  );

  it('is urine for the blood cells that are counted in it', () => {
    const { results } = read(HEADER, 'Specimen: Urine', TABLE, 'Red blood cells  3            /hpf       0-5');
    expect(results[1]).toMatchObject({ test_name: 'Red blood cells', specimen: 'urine' });
  });

  it.each([
    ['Specimen: Vitreous', false],
    ['Type: Dialysate', false],
    ['Specimen: Gold top', true],
    ['Specimen: EN482913K', true],
    ['Source: Maple Lodge', true],
  ])('after %j, takes it for blood: %s', (line, isBlood) =>
    expect(reasonsOf(read(HEADER, line, TABLE)) === '').toBe(isBlood),
  );
});
