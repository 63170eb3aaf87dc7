import fc from 'fast-check';
import PDFDocument from 'pdfkit';
import { readPages } from '../../pages/read-pages.js';
import { verdictOf } from '../verdict.js';
import { extractionOf } from '../report.js';

const HEADER = `Example Laboratory
Patient: Test Resident       MRN: 7001234
DOB: 03/25/1941              Collected: 11/17/2026 08:10
`;
const HEADINGS = 'Test                Result        Units      Range';
const SODIUM = 'Sodium              138           mmol/L     135-145';
const CALCIUM = 'Calcium             9.1           mg/dL      8.6-10.3';
const CHOLESTEROL = 'Cholesterol         180           mg/dL      <200';

function judged(pages) {
  const extraction = extractionOf(pages, { today: '2026-12-20' });
  const rows = extraction.results.map((row) => [row.test_name, row.value_text, row.flag, row.loinc.code].join('|'));
  return { ...extraction, rows, reasons: verdictOf(extraction, { result: 0.85, overall: 0.8 }).reasons.join('\n') };
}

/** Reads a page as a typewriter would print the text. */
function typed(text) {
  const words = text.split('\n').flatMap((line, row) =>
    [...line.matchAll(/\S+/g)].map(({ 0: text, index }) => ({
      text,
      confidence: 1,
      box: { x: index * 6, y: row * 14, width: text.length * 6, height: 10 },
    })),
  );
  return judged([{ number: 1, width: 900, height: 800, source: 'text', isPoor: false, words }]);
}

const table = (...lines) => typed([HEADER, HEADINGS, ...lines].join('\n'));

/** Reads a PDF of a table with one row, which is at 110 from the top, after `draw` has added to it. */
async function printed(name, draw) {
  const doc = new PDFDocument({ margin: 0 }).font('Courier').fontSize(10);
  const put = (text, x, y) => doc.text(text, x, y, { lineBreak: false });
  [...HEADER.split('\n'), HEADINGS, name].forEach((line, at) => put(line, 0, 10 + at * 20));
  put(SODIUM.slice(20), 120, 110);
  draw(doc, put);
  doc.end();
  return judged(await readPages(Buffer.concat(await doc.toArray()), { seconds: 60 }));
}

describe('text in a table', () => {
  it('is read as a result or stops approval, whatever its name, value and place', () => {
    const word = fc.stringMatching(/^Z[a-z]{3,6}$/);
    const value = fc.oneof(word, fc.constantFrom('A', 'O', '++', '12', '<3', 'Few', 'See Zorb', 'Not in this one'));
    fc.assert(
      fc.property(fc.oneof(word, fc.constant('')), value, fc.nat(2), (name, said, at) => {
        const { reasons } = table(...[SODIUM, CALCIUM].toSpliced(at, 0, name.padEnd(20) + said));
        expect(reasons).toContain(name || said);
      }),
      { seed: 15, numRuns: 200 },
    );
  });

  it.each([
    ['Digoxin', /not understood: Digoxin/],
    ['Organism: Zorbella', /not understood: Organism/],
    ['Comment: fasting\nIsolate             Zorbella', /not understood: Isolate/],
    ['Morphology          The red cells are small and pale, with some pencil forms', /not understood: Morphology/],
    ['Zorbulin                          mg/L', /not understood: Zorbulin/],
    ['Zorbulin to follow', /no result: Zorbulin/],
    ['Saliva\nHORMONES\nCortisol            4.1           ug/dL', /Cortisol: The specimen may be other/],
    ['Sample is slightly haemolysed', /not understood: Sample/],
    ['Result/s to follow:\nZORBULIN', /no result: Result/],
    ['Note: none\nPending tests: Zorbulin', /no result: Pending/],
    ['Resultados pendientes', /no result: Resultados/],
    ['Potassium           4.4           mmol/L     3.5-5.1      Grossly hemolyzed', /also says "Grossly/],
  ])('stops approval: %j', (line, reason) => expect(table(SODIUM, line, CALCIUM).reasons).toMatch(reason));

  it.each([
    'ELECTROLYTES',
    '                 LIPID PROFILE',
    'Method: Photometry',
    'The laboratory changed its analyser for this test in May.',
    'No results pending',
    'Chemistry (sample: serum)',
    '                    in adults.',
    'Example Panel 4',
    'A negative result does not exclude disease.',
    'Risk category       Goal          Treat at\nExtreme risk        <50           >=50',
    '                    Desirable     Borderline     High\nCholesterol         <200          200-239        >=240',
    'Iron   in   the   diet   of   12   or   more   mg/dL   is   advised',
  ])('lets %j pass', (lines) => {
    const { rows, reasons } = table(CHOLESTEROL, lines, CALCIUM);
    expect([rows, reasons]).toEqual([['Cholesterol|180||2093-3', 'Calcium|9.1||17861-6'], '']);
  });
});

describe('guidance under a result', () => {
  it.each([
    '                    Not calculated when triglycerides exceed 400 mg/dL.',
    '                    A value of 240 mg/dL or greater needs a second sample.',
    '  <200 mg/dL  Consistent with a low risk\n  > or =240   Consistent with a high risk',
    'Mayor o igual a 240  Elevado',
    '            Pregnancy Ranges\n  Early             140-210\n  Late              180-330',
    'Chol/HDL Ratio      N/A',
    'Second trimester    170-290',
    '  Intensive therapy 2.5-3.5',
    '  Targets for treated patients:\n  Cholesterol       <150 mg/dL',
    '  Raised values may be due to a late meal or to some\n  contamination, as seen with the wrong tube.',
    '  See the national guideline NG238',
    '  https://example.org/lipids/faq164',
    '  Cholesterol was 180. No action is needed, even if a relative is positive.',
    '  Lipid Status      Total Cholesterol:',
    '                    Delta: 170 on 11/15/26',
    '                    **Verified by repeat analysis**',
    'Do not test if the sample is clotted or mislabelled.',
    'MBBS, MD            Pathologist',
    '                    *439000001*',
  ])('passes: %j', (lines) => {
    const { rows, reasons } = table(CHOLESTEROL, lines, CALCIUM);
    expect([rows, reasons]).toEqual([['Cholesterol|180||2093-3', 'Calcium|9.1||17861-6'], '']);
  });

  it('may say the result again in words', () => {
    const under = (line) => table('HCV Antibody        Negative', line, CALCIUM).reasons;
    expect(under('  HCV antibody was negative. No action is needed.')).toBe('');
    expect(under('  HCV antibody was positive. No action is needed.')).toMatch(/was positive/);
    expect(under('  HIV antibody was negative. No action is needed.')).toMatch(/HIV/);
  });

  it.each([
    '                    A second run gave 260 mg/dL, which exceeds 240 mg/dL.',
    'Troponin I is <0.01 ng/mL in this sample',
    '  >100,000 CFU/mL Zorbella',
    '  Zorbs 2-4 per field seen in the deposit',
    '                    <3            Negative',
    '  Zorbs             2-4',
    '  Zorbulin and its kin  Few',
    'Sample haemolysed',
    'Slightly icteric, see reference ranges',
    '                    Pending',
    'If you have this result, disregard it.',
    'The sample may have been mislabelled.',
    'Antibiotic      MIC      Interpretation\nZorbicillin     >=32     Resistant',
    'Zorbulin            Pending\n                    Photometric method.',
    'Comment: none\nZorbulin            Pending',
    'Comment: none\nZorbulin            <3',
    'Comment: none\nZorbs               2-4                      0-5',
    'Comment: none\nLipase',
    'Sodium              n/a           mmol/L     135-145',
    '                    Normal: >5.4\nLipase',
    'Nitrite                                      Negative',
  ])('hides no result, pending test or warning: %j', (lines) => {
    expect(table(CHOLESTEROL, lines, CALCIUM).reasons).not.toBe('');
  });

  it('hides no row that follows it', () => {
    const guidance = fc.constantFrom('  Pregnancy Ranges', '  <200  Low risk', '  Treatment goals:', 'Note: fasting');
    const value = fc.constantFrom('12', '<3', '2-4', '0.5-1.5', 'Few', 'Zorbella', 'Pending', 'Positive');
    fc.assert(
      fc.property(guidance, value, fc.boolean(), (line, said, isLast) => {
        const { reasons } = table(CHOLESTEROL, line, 'Zorbulin'.padEnd(20) + said, isLast ? '' : CALCIUM);
        expect(reasons).toContain('Zorbulin');
      }),
      { seed: 15, numRuns: 200 },
    );
  });
});

describe('titles', () => {
  it.each([
    `\nCalcium, Total\n${HEADINGS}\n${CALCIUM}`,
    `\nBONE STUDIES\n                    Latest\n${HEADINGS}\n${CALCIUM}`,
    `Calcium\nAlbumin             4.1           g/dL       3.5-5.0\n${CALCIUM}`,
  ])('are no results: %j', (lines) => expect(table(SODIUM, lines).reasons).toBe(''));

  it('do not hide a first row under no headings', () => {
    expect(typed(`${HEADER}\nZorbulin            Few\n${SODIUM}`).reasons).toMatch(/Zorbulin/);
  });
});

describe('the header', () => {
  const headed = (header) => typed(`${header}\n\n${HEADINGS}\n${SODIUM}`);

  it.each([
    ['Health Card #: 0000 998 777', { patient: { id: '0000 998 777' } }],
    ['Ficha clínica: 7001234', { patient: { id: '7001234' } }],
    ['250341-9027      KEKSITTY TESTI', { patient: { name: 'KEKSITTY TESTI' } }],
    ['Tulokset valmistuneet    18.11.2026', { report_date: '2026-11-18' }],
  ])('reads %j', (header, read) => expect(headed(header)).toMatchObject(read));

  it('takes neither the laboratory from a result nor a patient from the list of sites', () => {
    const sites =
      'Testing Performed By\nCode      Name              Director\nEXL       Example Site      Ima Figment\nNotown';
    const read = typed(`Patient: Test Resident\nCollected: 11/17/2026\n${SODIUM}     EXL LAB\n\n\n\n${sites}`);
    expect(read).toMatchObject({ laboratory: { name: null }, reasons: '' });
  });
});

describe('values', () => {
  it.each([
    ['++', 150, 'H'],
    ['--', 130, 'L'],
    ['*', 130, 'L'],
    ['*', 140, null],
    ['++', 130, null],
  ])('takes %s before the name of a sodium of %d for the flag %s', (mark, value, flag) => {
    const { results } = table(SODIUM.replace('Sodium   ', `${mark} Sodium`.padEnd(9)).replace('138', value));
    expect(results).toMatchObject([{ test_name: 'Sodium', flag }]);
  });

  it.each([
    ['Blood Group         A', 'Blood Group|A||883-9'],
    ['ABO/Rh              AB+', 'ABO/Rh|AB+||882-1'],
    ['CD3+CD4+ Cells      800           /uL', 'CD3+CD4+ Cells|800||24467-3'],
    ['NK Cells            12            %', 'NK Cells|12||8112-5'],
    ['Srm-Glucosa         88            mg/dL', 'Srm-Glucosa|88||2345-7'],
    ['Glucose, NaF Plasma  88           mg/dL', 'Glucose, NaF Plasma|88||2345-7'],
    ['Homocyst(e)ine      9             umol/L', 'Homocyst(e)ine|9||13965-9'],
    ['Glucose             88 i1         mg/dL', 'Glucose|88||2345-7'],
    ['Glucose             88            See Note: mg/dL', 'Glucose|88||2345-7'],
    ['Rapid Strep         Negative', 'Rapid Strep|Negative||18481-2'],
    ['Patient Height      160           cm', 'Patient Height|160||8302-2'],
    ['Absolute CD 4 Helper  800         /uL', 'Absolute CD 4 Helper|800||24467-3'],
    ['Patient Weight      61            kg', 'Patient Weight|61||29463-7'],
  ])('reads and approves %j as a first row', (line, row) => {
    expect(table(line, SODIUM)).toMatchObject({ rows: [row, 'Sodium|138||2951-2'], reasons: '' });
  });

  it('takes a word before the range for a flag if the value bears it out', () => {
    fc.assert(
      fc.property(fc.integer({ min: 120, max: 160 }), (value) => {
        const [word, flag] = value < 135 ? ['Low', 'L'] : value > 145 ? ['High', 'H'] : ['Normal', null];
        const [result] = table(`Sodium              ${value}           mmol/L     ${word} 135 - 145`).results;
        expect(result).toMatchObject({ flag, reference_low: '135', confidence: 1 });
      }),
      { seed: 15, numRuns: 40 },
    );
  });

  it.each(['2 Nov 2026', 'November 2, 2026'])('sees that a row of %s is of another day', (date) => {
    expect(table(SODIUM, `${CALCIUM}      ${date}`).reasons).toBe('The results were collected on more than one date');
  });

  const gauge = (date, indent) =>
    typed(`${HEADER}\nTest        Results   ${date}       Range
Calcium      9.1                     8.6-10.3 mg/dL
${'Sodium'.padEnd(indent)}138${' '.repeat(34 - indent)}135-145 mmol/L`);

  it('reads a value anywhere on a gauge under the day of collection, and asks about another day', () => {
    for (let indent = 10; indent < 30; indent++)
      expect(gauge('11/17/26', indent)).toMatchObject({
        rows: [expect.any(String), 'Sodium|138||2951-2'],
        reasons: '',
      });
    expect(gauge('11/19/26', 24).reasons).toMatch(/may be a result: Sodium/);
  });

  it.each([
    'Test         Prueba       Result     Units      Range\nSodium       Sodio        138        mmol/L     135-145',
    'Test                      Result     Units      Range\nSodium       Sodio        138        mmol/L     135-145',
    'Sodium       138      mmol/L      Sodio      135-145',
  ])('passes over the translation in %j', (lines) => {
    expect(typed(`${HEADER}\n${lines}`)).toMatchObject({ rows: ['Sodium|138||2951-2'], reasons: '' });
  });
});

describe('specimens', () => {
  const TSH = 'TSH                 1.9           uIU/mL     0.5-3.0';

  it.each(['Blood Spot Thyroids', 'DRIED BLOOD SPOT\nTHYROID', 'Specimen: DBS'])(
    'gives no serum code under %j',
    (title) => {
      expect(table(title, TSH, CALCIUM).rows).toEqual(['TSH|1.9||29575-8', 'Calcium|9.1||']);
    },
  );

  it('doubts a serum code wherever else dried blood is named', () => {
    expect(typed(`Dried Blood Spot Report\n${HEADER}\n${HEADINGS}\n${SODIUM}\n\nTHYROID\n${TSH}`).reasons).toMatch(
      /TSH: The specimen may be dried blood/,
    );
  });

  it.each(['RAPID TESTS         Specimen: Nasal swab', '\nRAPID TESTS\nSpecimen: Nasal swab'])(
    "keeps a panel's own specimen from the results above it: %j",
    (lines) => {
      const { rows, reasons } = table(SODIUM, lines, 'Rapid Flu A         Negative');
      expect([rows, reasons]).toEqual([['Sodium|138||2951-2', 'Rapid Flu A|Negative||5862-8'], '']);
    },
  );
});

describe('captions above their values', () => {
  const under = (captions) => typed(`${captions}\nTest Resident       Birch House\nCollected: 11/17/2026\n\n${SODIUM}`);

  it.each([
    'Patient Name        Home Address Type',
    'Patient             Patient Location',
    'Name                Billing Account',
  ])('finds the name under %j', (captions) =>
    expect(under(captions)).toMatchObject({ patient: { name: 'Test Resident' }, reasons: '' }),
  );

  it('doubts a name that may stand beside or below its caption', () => {
    expect(under('Patient Name        Care Home').reasons).toMatch(/more than one patient/);
  });
});

describe('a text layer', () => {
  it.each([
    ['Sodium', '01', 0],
    ['Sodium', '1', 0],
    ['Sodium', 'a,b', 2],
    ['Sodium', 'A, 02', 3],
    ['Free T4', '01', 0],
  ])('parts %s from the raised mark %s', async (name, mark, gap) => {
    const { results } = await printed(name, (doc, put) => doc.fontSize(6) && put(mark, name.length * 6 + gap, 108));
    expect(results.map(({ test_name }) => test_name)).toEqual([name]);
  });

  it('keeps the raised digit of a formula', async () => {
    const { results } = await printed('CO', (doc, put) => doc.fontSize(6) && put('2', 12, 108));
    expect(results[0].test_name).toBe('CO2');
  });

  it('reads through a pale watermark wherever it crosses a row', async () => {
    for (let x = 0; x < 320; x += 23) {
      const read = await printed('Sodium', (doc, put) => doc.fillColor('#ddd') && put('Office copy', x, 110));
      expect([x, read.rows, read.reasons]).toEqual([x, ['Sodium|138||2951-2'], '']);
    }
  });

  it('heeds a pale word that voids a row', async () => {
    const read = await printed('Sodium', (doc, put) => doc.fillOpacity(0.2) && put('Cancelled', 340, 110));
    expect(read.reasons).toMatch(/Cancelled/);
  });
});
