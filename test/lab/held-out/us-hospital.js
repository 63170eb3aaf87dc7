import { column, headings, rows } from '../table.js';
import { blocks, CENTRE, footer, logo, notesUnder, RIGHT, SMALL, wording } from './stationery.js';
import { US_HABITS } from './us-laboratories.js';

export const US_HOSPITAL = {
  ...US_HABITS,
  name: 'us-hospital-record',
  size: 9,
  leading: 12.5,
  date: 'M/D/YYYY',
  dash: ' - ',
  laboratory: 'Notreal Memorial Hospital Laboratory',
  id: 'E########',
  reportId: '26N-###CH####',
  shortNames: true,
  flags: { H: '(H)', L: '(L)', A: '(A)' },
  spelling: { '10^3/uL': '10*3/uL', '10^6/uL': '10*6/uL', 'mEq/L': 'mmol/L', s: 'sec' },
  rename: wording({
    Hgb: 'Hemoglobin',
    HCT: 'Hematocrit',
    'Alk Phos': 'Alkaline Phosphatase',
    Phosphate: 'Phosphorus',
    PT: 'Protime',
  }),
  sections: {
    'Renal function panel': 'na k cl co2 bun crea egfr glu ca phos alb',
    Magnesium: 'mg',
    CBC: 'wbc rbc hb hct mcv mchc rdw plt mpv',
    'Protime-INR': 'pt inr',
    'NT-proBNP': 'bnp',
    'Digoxin level': 'digoxin',
  },
  draw(sheet, { header: h, sections }) {
    const time = h.time.replace(':', '');
    const columns = [
      column('Component', 'name', 56),
      column(
        'Value',
        (row) => `${row.value} ${row.flag}`,
        220,
        (row) => ({ bold: row.isAbnormal, colour: row.isAbnormal ? '#b00020' : 'black' }),
      ),
      column('Ref Range & Units', (row) => `${row.range} ${row.unit}`, 330),
      column('Resulting Lab', () => 'NMH LAB', 490),
    ];
    const after = notesUnder(
      sheet,
      {
        egfr: ['Comment: This estimate assumes stable kidney function. Do not use it in acute kidney injury.'],
        inr: [
          'Comment: For most patients on warfarin the goal is 2.0 to 3.0. Some mechanical valves call for 2.5 to 3.5.',
        ],
        digoxin: ['Comment: Draw at least 6 hours after a dose. An earlier draw overstates the steady level.'],
      },
      70,
      { size: 8 },
    );
    const order = (section) => {
      sheet.down(0.7).shade('#dfeaf5').put(`${section.title} (Final result)`, 44, { bold: true });
      sheet.line(`Resulted: ${h.reported} 0041`, 568, RIGHT).down(0.2);
      sheet.cells(
        [56, 220, 380],
        ['Specimen: Blood, Venous', `Collected: ${h.collected} ${time}`, 'Ordering provider: Sam Imagined, MD'],
        { size: 8 },
      );
      rows(headings(sheet.down(0.2), columns, { size: 8 }).rule(56), columns, section.rows, { after });
    };
    sheet.head = () => {
      logo(sheet, '#14568c').put(h.laboratory, 78, { bold: true, size: 12 });
      blocks(sheet, [
        [78, ['', '1 Hypothetical Plaza', 'Exampleburg, OH 44000-0003']],
        [350, [h.name, `MRN: ${h.id}, DOB: ${h.born}, Sex: F`, `Encounter date: ${h.collected}`]],
      ]);
      sheet.down(0.5).rule().down(0.4);
      footer(sheet, 45, () =>
        sheet
          .rule()
          .put(`Printed on ${h.reported} 8:15 AM`, 40, SMALL)
          .put(`Page ${sheet.pages}`, 572, { ...SMALL, ...RIGHT }),
      );
    };
    sheet.newPage().line('Laboratory Results', 40, { bold: true, size: 12, colour: '#14568c' });
    blocks(
      sheet,
      [
        [
          44,
          [
            ['Accession #:', h.reportId],
            ['Patient class:', 'Outpatient'],
            ['Department:', 'Geriatric Medicine'],
          ],
        ],
        [
          300,
          [
            ['Authorized by:', 'Sam Imagined, MD'],
            ['Received:', `${h.collected} 1322`],
            ['Diagnosis:', 'Heart failure, unspecified [I50.9]'],
          ],
        ],
      ],
      { bold: false, indent: 72 },
    );
    sections.slice(0, 4).forEach(order);
    sheet.newPage().line('Laboratory Results (continued)', 40, { bold: true, size: 12, colour: '#14568c' });
    sections.slice(4).forEach(order);
    sheet.down().line('Legend: (H) High   (L) Low   (A) Abnormal   (HH) Critical high   (LL) Critical low', 44, SMALL);
    sheet.down(0.5).line('Testing Performed By', 44, { bold: true }).rule();
    const xs = [44, 125, 290, 390];
    sheet.cells(xs, ['Lab - Abbreviation', 'Name', 'Director', 'Address'], { size: 8, bold: true });
    sheet.cells(xs, ['10 - NMH LAB', h.laboratory, 'Alex Pretense, MD', '1 Hypothetical Plaza, Exampleburg OH 44000'], {
      size: 8,
    });
    sheet
      .down()
      .rule()
      .down(0.3)
      .line('END OF REPORT', 306, { ...CENTRE, bold: true });
  },
};
