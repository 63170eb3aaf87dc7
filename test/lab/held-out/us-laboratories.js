import { column, headings, rows } from '../table.js';
import {
  blocks,
  boldIfAbnormal,
  boxed,
  CENTRE,
  footer,
  logo,
  notesUnder,
  RIGHT,
  SMALL,
  wording,
} from './stationery.js';

export const US_HABITS = {
  language: 'en',
  paper: 'LETTER',
  date: 'MM/DD/YYYY',
  person: (given, family) => `${family}, ${given}`,
};

const national = {
  ...US_HABITS,
  name: 'us-national-laboratory',
  size: 8.5,
  leading: 13.5,
  laboratory: 'Examplecorp Laboratories',
  reportId: '###-###-####-0',
  shortNames: true,
  flags: { H: 'High', L: 'Low', A: 'Abnormal' },
  spelling: { '10^3/uL': 'x10E3/uL', '10^6/uL': 'x10E6/uL', 'mEq/L': 'mmol/L', 'U/L': 'IU/L' },
  rename: wording({
    Hgb: 'Hemoglobin',
    HCT: 'Hematocrit',
    CO2: 'Carbon Dioxide, Total',
    'Alk Phos': 'Alkaline Phosphatase',
    AST: 'AST (SGOT)',
    ALT: 'ALT (SGPT)',
    HbA1c: 'Hemoglobin A1c',
    'HDL-C': 'HDL Cholesterol',
    'LDL-C': 'LDL Cholesterol, Calc',
  }),
  sections: {
    'CBC, Platelet, No Differential': 'wbc rbc hb hct mcv mch mchc rdw plt',
    'Comprehensive Metabolic Panel': 'glu bun crea egfr na k cl co2 ca prot alb bili alp ast alt',
    'Lipid Panel': 'chol tg hdl ldl',
    'Hemoglobin A1c': 'a1c',
    TSH: 'tsh',
    'Vitamin D, 25-Hydroxy': 'vitd',
  },
  draw(sheet, { header: h, sections }) {
    const calculated = ['egfr', 'ldl'];
    const columns = [
      column('Test', 'name', 48),
      column('Current Result and Flag', 'value', 200, boldIfAbnormal()),
      column('', 'flag', 258, { bold: true }),
      column('Previous Result and Date', 'previous', 318),
      column('', () => h.earlier, 372, SMALL),
      column('Units', 'unit', 435),
      column('Reference Interval', 'range', 572, RIGHT),
    ];
    const notes = notesUnder(
      sheet,
      {
        a1c: [
          'Please note:',
          'Raised risk of diabetes: 5.7 - 6.4',
          'Diabetes: >6.4',
          'Usual goal in treated adults: <7.0',
        ],
        vitd: [
          'A serum level under 20 ng/mL is commonly taken as deficiency, and one of 21 - 29 ng/mL as insufficiency. The assay measures the D2 and D3 forms together. Interpret with calcium intake and kidney function in mind.',
        ],
      },
      200,
      SMALL,
    );
    const panel = (section) => {
      sheet.down(0.6).line(section.title, 40, { bold: true, size: 11 }).down(0.2);
      headings(sheet.shade('#e4e8ee'), columns, { size: 8 });
      rows(sheet, columns, section.rows, {
        after: (row) => {
          const x = 50 + sheet.widthOf(row.name);
          if (!calculated.includes(row.key)) sheet.put('01', x, { size: 5.5, dy: -sheet.leading - 3 });
          notes(row);
          sheet.doc.rect(37, sheet.y - 1, 538, 0.4).fill('#bbb');
        },
      });
    };
    sheet.head = () => {
      sheet
        .put(h.name, 40, { bold: true, size: 14 })
        .put(h.laboratory, 572, { ...RIGHT, bold: true, size: 14, colour: '#24479a' });
      blocks(sheet.down(1.4), [
        [
          40,
          [
            ['Patient ID:', h.id],
            ['Specimen ID:', h.reportId],
          ],
        ],
        [
          215,
          [
            ['DOB:', h.born],
            ['Age:', h.age],
            ['Sex:', 'Female'],
          ],
        ],
        [380, ['Patient Report', ['Account Number:', '00990412'], ['Ordering Physician:', 'R NOBODY']]],
      ]);
      sheet.down(0.3).rule().down(0.3);
      footer(sheet, 62, () => {
        sheet
          .rule()
          .put(`Date Issued ${h.reported} 0714 ET`, 40, SMALL)
          .put('Final Report', 306, { ...CENTRE, bold: true });
        sheet.line(`Page ${sheet.pages} of 2`, 572, { ...SMALL, ...RIGHT });
        sheet.paragraph(
          'This page holds private health information that state and federal law protect. If it reached you by mistake, call 800-555-0142. All rights reserved.',
          40,
          { size: 6.5 },
        );
      });
    };
    sheet.newPage().fields(
      [40, 185, 330, 480],
      [
        [
          ['Date Collected:', h.collected],
          ['Date Received:', h.collected],
          ['Date Reported:', h.reported],
          ['Fasting:', 'No'],
        ],
      ],
    );
    sheet.down(0.4).paragraph(`Ordered Items: ${sections.map(({ title }) => title).join('; ')}; Venipuncture`, 40, {});
    sections.slice(0, 3).forEach(panel);
    sheet.newPage();
    sections.slice(3).forEach(panel);
    sheet.down().line('Disclaimer', 40, { bold: true });
    sheet.paragraph(
      'The previous result is the latest one for the same test in the past five years that could be matched to this patient. None is shown where the patient details were not enough for a match.',
    );
    sheet.down(0.5).line('Performing Labs', 40, { bold: true });
    sheet.paragraph(
      '01: EX - Examplecorp Sampleton, 100 Invented Parkway, Sampleton, NC 27000-0001 Dir: Pat Madeup, MD',
    );
    sheet.paragraph('For inquiries, the physician may contact Branch: 800-555-0142 Lab: 800-555-0177').down();
    boxed(sheet, () =>
      blocks(sheet, [
        [
          40,
          [
            ['Patient Details', ''],
            h.name,
            '12 Pretend Lane, Sampleton, NC 27000',
            'Phone: 336-555-0108',
            `Date of Birth: ${h.born}`,
            `Patient ID: ${h.id}`,
          ],
        ],
        [
          220,
          [
            ['Physician Details', ''],
            'R NOBODY',
            'Makebelieve Senior Care',
            '4 Story Road, Sampleton, NC 27000',
            'Phone: 336-555-0190',
            'NPI: 0000000000',
          ],
        ],
        [
          400,
          [
            ['Specimen Details', ''],
            `Specimen ID: ${h.reportId}`,
            `Date Collected: ${h.collected} ${h.time.replace(':', '')} Local`,
            `Date Received: ${h.collected} 1840 ET`,
            `Date Reported: ${h.reported} 0714 ET`,
          ],
        ],
      ]),
    );
  },
};

const regional = {
  ...US_HABITS,
  name: 'us-regional-laboratory',
  size: 8.5,
  leading: 11.5,
  laboratory: 'Fablewood Diagnostics',
  reportId: 'FW######K',
  id: '4#######',
  flags: { A: '' },
  person: (given, family) => `${family}, ${given}`.toUpperCase(),
  spelling: {
    '10^3/uL': 'Thousand/uL',
    '10^6/uL': 'Million/uL',
    'mEq/L': 'mmol/L',
    'uIU/mL': 'mIU/L',
    'ug/dL': 'mcg/dL',
  },
  rename: (name) =>
    wording({
      'Blood Urea Nitrogen': 'Urea Nitrogen (BUN)',
      'Estimated Glomerular Filtration Rate': 'eGFR',
      'Carbon Dioxide, Total': 'Carbon Dioxide',
      'Mean Corpuscular Volume': 'MCV',
      'Mean Corpuscular Hemoglobin': 'MCH',
      'Mean Corpuscular Hemoglobin Concentration': 'MCHC',
      'Red Cell Distribution Width': 'RDW',
      'Mean Platelet Volume': 'MPV',
      Folate: 'Folate, Serum',
    })(name).toUpperCase(),
  sections: {
    'BASIC METABOLIC PANEL': 'glu bun crea egfr na k cl co2 ca',
    'CBC WITH DIFFERENTIAL AND PLATELETS':
      'wbc rbc hb hct mcv mch mchc rdw plt mpv neut lymph mono eos neut% lymph% mono% eos% baso%',
    'IRON AND FERRITIN': 'fe ferritin',
    'VITAMIN B12/FOLATE, SERUM': 'b12 folate',
    'URINALYSIS, MACROSCOPIC': 'ucolour usg uph uglu uket uprot unit uleuk',
  },
  draw(sheet, { header: h, sections }) {
    const mono = { face: 'mono' };
    const range = (row) => (row.key === 'egfr' ? row.range.replace('>', '> ') : row.range);
    const columns = [
      column('Test Name', 'name', 54, boldIfAbnormal(mono)),
      column('In Range', (row) => (row.isAbnormal ? '' : row.value), 250, mono),
      column('Out Of Range', (row) => (row.isAbnormal ? `${row.value} ${row.flag}` : ''), 320, { ...mono, bold: true }),
      column('Reference Range', (row) => `${range(row)} ${row.unit}`, 405, mono),
      column('Lab', () => '', 550),
    ];
    const after = notesUnder(
      sheet,
      {
        glu: ['The interval shown applies to a fasting patient.'],
        egfr: [
          'Estimated from creatinine, age and sex. The estimate is less reliable where muscle mass is unusually low or high.',
        ],
        b12: [
          'Some patients with values between 200 and 400 pg/mL have symptoms of deficiency. Methylmalonic acid testing may help where the clinical picture is unclear.',
        ],
      },
      84,
      mono,
    );
    const panel = (section) => {
      sheet.put(section.title, 40, mono).line('FW', 550, mono);
      rows(sheet, columns, section.rows, { after }).down(0.5);
    };
    const titles = (...xs) =>
      sheet
        .shade('#ddd')
        .cells(xs, ['Patient Information', 'Specimen Information', 'Client Information'], { bold: true });
    sheet.head = () => {
      logo(sheet, '#3b7a3b').put(h.laboratory, 78, { bold: true, size: 16, colour: '#2c5e2c', dy: 8 });
      sheet
        .put('Report Status: Final', 572, { ...RIGHT, bold: true, size: 10 })
        .down(1.2)
        .line(h.name, 572, { ...RIGHT, bold: true, size: 10 })
        .down(1.4);
      const isFirst = sheet.pages === 1;
      const patient = [h.name, `DOB: ${h.born}     AGE: ${h.age}`, 'Gender: F', `Patient ID: ${h.id}`];
      const specimen = [
        `Specimen: ${h.reportId}`,
        `Collected: ${h.collected} / ${h.time} CT`,
        `Received: ${h.collected} / 21:36 CT`,
        `Reported: ${h.reported} / 05:52 CT`,
      ];
      const client = ['Client #: 99001234', 'UNREAL, MORGAN'];
      if (isFirst) {
        patient.push('Phone: 913.555.0133');
        client.push('STORYBOOK MANOR NURSING CTR', '800 IMAGINARY AVE', 'MOCKVILLE, KS 66000-0002');
      }
      boxed(
        sheet,
        () =>
          blocks(titles(40, 222, 402), [
            [40, patient],
            [222, specimen],
            [402, client],
          ]),
        [216, 396],
      );
      if (isFirst) boxed(sheet, () => sheet.fields([40], [[['COMMENTS:', 'FASTING:UNKNOWN']]], { indent: 70 }));
      headings(sheet, columns).down(0.2);
      footer(sheet, 58, () => {
        sheet
          .rule()
          .put('CLIENT SERVICES: 866.555.0161', 40, SMALL)
          .put(`SPECIMEN: ${h.reportId}`, 306, { ...SMALL, ...CENTRE });
        sheet.line(`PAGE ${sheet.pages} OF 2`, 572, { ...SMALL, ...RIGHT }).down(0.3);
        sheet.line(
          'The Fablewood name and logo are marks of their owner and may not be used without permission.',
          306,
          { size: 6.5, ...CENTRE },
        );
      });
    };
    sheet.newPage();
    sections.slice(0, 3).forEach(panel);
    sheet.newPage();
    sections.slice(3).forEach(panel);
    sheet.down().line('PERFORMING SITE:', 40, { bold: true });
    sheet.cells(
      [40, 62],
      [
        'FW',
        'FABLEWOOD DIAGNOSTICS, 55 NOWHERE BLVD, MOCKVILLE, KS 66000-0009 Laboratory Director: LEE FICTION, MD, CLIA: 00D0000000',
      ],
      { size: 7 },
    );
  },
};

export const US_LABORATORIES = [national, regional];
