import { column, rows } from '../table.js';
import { blocks, boldIfAbnormal, footer, logo, RIGHT, SMALL, wording } from './stationery.js';

const COMMENTS = {
  'SERUM CHEMISTRY':
    'An eGFR of 60 or more does not exclude kidney disease. Consider a urine albumin/creatinine ratio in patients with diabetes or hypertension.',
  'IRON STUDIES': 'Ferritin rises with inflammation. In adults a level below 30 ug/L suggests depleted iron stores.',
  'THYROID FUNCTION':
    'High-dose biotin may interfere with these assays. After a change of thyroxine dose, wait 6-8 weeks before retesting.',
};

export const AUSTRALIA = {
  name: 'australia-private-practice',
  language: 'en',
  si: true,
  size: 9,
  leading: 12.5,
  date: 'DD/MM/YYYY',
  laboratory: 'Makebelieve Coast Pathology',
  id: '8######',
  reportId: '26-########',
  shortNames: true,
  person: (given, family) => `${family}, ${given}`.toUpperCase(),
  spelling: { 'mU/L': 'mIU/L' },
  rename: wording({
    CO2: 'Total CO2',
    'Alk Phos': 'Alk. Phosphatase',
    GGT: 'Gamma GT',
    'Total Bilirubin': 'Bilirubin',
  }),
  sections: {
    'SERUM CHEMISTRY': 'na k cl co2 urea crea egfr urate bili alp ggt ast alt prot alb',
    'IRON STUDIES': 'fe trf ferritin',
    'THYROID FUNCTION': 'tsh ft4',
  },
  draw(sheet, { header: h, sections }) {
    const mono = { face: 'mono', size: 9.5 };
    const columns = [
      column('', 'name', 70, mono),
      column('', (row) => (row.isAbnormal ? '*' : ''), 222, { ...mono, bold: true }),
      column('', 'value', 275, boldIfAbnormal({ ...mono, ...RIGHT })),
      column('', 'unit', 295, mono),
      column('', (row) => `(${row.range})`, 400, mono),
    ];
    logo(sheet.newPage(), '#a3222c')
      .put('Results 02 5550 0170', 555, RIGHT)
      .line(h.laboratory, 78, { bold: true, size: 17, colour: '#a3222c' });
    sheet.put('Dr K Invented   Dr P Nonesuch   Dr T Fable', 555, { ...SMALL, ...RIGHT });
    sheet.line('20 Imaginary Drive, Sample Bay NSW 2999   ABN 00 000 000 000', 78, SMALL).down(0.7).rule().down(0.5);
    blocks(
      sheet,
      [
        [
          40,
          [
            ['Patient', h.name],
            ['Address', 'Pretend Gardens Aged Care'],
            ['', 'SAMPLE BAY 2999'],
            ['DOB', `${h.born} (${h.age} Y)`],
            ['Sex', 'Female'],
            ['UR No.', h.id],
          ],
        ],
        [
          245,
          [
            'DR CASEY NOBODY',
            'Storybook Medical Centre',
            '7 Mock Parade',
            'SAMPLE BAY NSW 2999',
            'Provider No. 000000XX',
          ],
        ],
        [
          400,
          [
            ['Lab Ref', h.reportId],
            ['Requested', h.collected],
            ['Collected', `${h.collected} ${h.time}`],
            ['Reported', `${h.reported} 10:12`],
          ],
        ],
      ],
      { indent: 54 },
    );
    sheet
      .down(0.4)
      .rule()
      .down(0.4)
      .line('Clinical Notes: Annual review. Hypothyroid, on thyroxine 50 mcg daily.', 40, mono);
    for (const section of sections) {
      sheet
        .down()
        .put('Specimen: Serum', 400, mono)
        .line(section.title, 40, { ...mono, bold: true })
        .down(0.3);
      rows(sheet, columns, section.rows).down(0.5).line(`Comment on Lab Ref ${h.reportId}`, 70, mono);
      sheet.paragraph(COMMENTS[section.title], 70, mono);
    }
    sheet
      .down()
      .line('Tests Completed: E/LFT, IRON STUDIES, TFT', 40, mono)
      .line('All tests on this request are now complete.', 40, mono);
    footer(sheet, 78, () => {
      sheet
        .rule()
        .down(0.3)
        .line(
          'Surgery use:   [  ] No action   [  ] Contact patient   [  ] See patient   [  ] Repeat   Initials ________',
          40,
          { size: 8 },
        );
      sheet
        .down(0.4)
        .put('Accredited to ISO 15189. Accreditation No. 00000.   * Outside the reference interval.', 40, SMALL);
      sheet.put('FINAL REPORT   Page 1 of 1', 555, { ...SMALL, ...RIGHT, bold: true });
    });
  },
};
