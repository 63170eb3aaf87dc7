import { frame } from '../frame.js';
import { column, headings, rows, table } from '../table.js';

const right = { align: 'right' };
const centre = { align: 'centre' };

const CANADIAN_NOTES = {
  a1c: 'HbA1c may mislead where red cell survival is shortened, and for 3 months after a transfusion.',
  egfr: 'An eGFR of 30 to 59 that lasts for 3 months or more is consistent with a moderate loss of kidney function. Calculated with the CKD-EPI 2021 equation.',
  ferritin: 'Ferritin rises with inflammation. Below 30 ug/L, iron deficiency is likely in adults.',
  ldl: 'Not calculated when triglycerides exceed 4.52 mmol/L.',
};

const flagFirst = {
  name: 'canada-flag-first',
  language: 'en',
  paper: 'LETTER',
  size: 9.5,
  leading: 16,
  si: true,
  laboratory: 'Maple Makebelieve Medical Laboratories',
  date: 'YYYY-MM-DD',
  id: '0000 ### ###',
  reportId: '2026-MM#######',
  dash: ' - ',
  person: (given, family) => `${family}, ${given}`.toUpperCase(),
  flags: { H: 'HI', L: 'LO' },
  spelling: { '10^9/L': '10*9/L', '10^12/L': '10*12/L', 'mU/L': 'mIU/L' },
  sections: {
    Hematology: 'wbc rbc hb hct mcv mch mchc rdw plt neut lymph mono eos',
    'General Chemistry': 'fglu a1c na k crea egfr alb alp alt b12 ferritin',
    Lipids: 'tg chol hdl ldl',
    'Thyroid Function': 'tsh ft4',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Test', 'name', 50, { width: 185 }),
      column('Flag', 'flag', 255, { bold: true }),
      column('Result', 'value', 300),
      column('Reference Range - Units', 'range', 375),
      column('', 'unit', 455),
      column('Site', () => '#10', 545),
    ];
    sheet.head = () => {
      const top = sheet.y;
      sheet.fields(
        [40],
        [
          [['Patient:', h.name]],
          [['Health Card #:', h.id]],
          [['Date of Birth:', h.born]],
          [['Ordered by:', 'NOBODY, DR. NORA']],
          [['Copy to:', 'Pretend Pines Lodge']],
        ],
        { indent: 72, bold: false },
      );
      sheet.y = top;
      sheet.line(h.laboratory, 572, { ...right, bold: true, size: 13, colour: '#14507a' });
      sheet.line('100 Imaginary Blvd., Notown, Ontario', 572, { ...right, size: 8 });
      sheet.fields(
        [375],
        [
          [['Lab No:', h.reportId]],
          [['Collected on:', `${h.collected} ${h.time}`]],
          [['Reported on:', `${h.reported} 16:42`]],
        ],
        { indent: 80, bold: false },
      );
      headings(sheet.down(0.6).shade('#14507a'), columns, { colour: 'white' });
      const below = sheet.y;
      sheet.y = 745;
      sheet.rule().put('FINAL RESULTS', 40, { bold: true }).put(`Page ${sheet.pages} of 2`, 572, right);
      sheet.y = below;
    };
    for (const page of [sections.slice(0, 2), sections.slice(2)]) {
      table(sheet.newPage(), columns, page, {
        after: ({ key }) => CANADIAN_NOTES[key] && sheet.paragraph(CANADIAN_NOTES[key], 300),
      });
    }
  },
};

/** A cumulative report marks its older results too. */
function marked(value, { low, high }) {
  const bound = (text) => parseFloat(text.replace(/[<>]/, ''));
  const isLow = Number(value) < bound(low) || low === `>${value}`;
  const isHigh = Number(value) > bound(high) || high === `<${value}`;
  return `${value} ${isHigh ? 'H' : isLow ? 'L' : ' '}`;
}

const cumulative = {
  name: 'australia-latest',
  language: 'en',
  face: 'mono',
  size: 9.5,
  leading: 13,
  si: true,
  shortNames: true,
  laboratory: 'Neverwas Bay Pathology',
  date: 'DD MMM YYYY',
  reportId: '26-#######',
  person: (given, family) => `${given} ${family.toUpperCase()}`,
  spelling: { '10^9/L': 'x10^9/L', '10^12/L': 'x10^12/L' },
  sections: {
    'SERUM CHEMISTRY': 'na k cl urea crea egfr urate ca phos prot alb bili alp ggt ast alt ldh crp',
    'IRON STUDIES': 'fe trf ferritin',
    HAEMATOLOGY: 'hb rbc mcv wbc plt esr',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Date', 'name', 40),
      column(h.earlier, (row) => marked(row.earlier, row), 225, right),
      column(h.previous, (row) => marked(row.previous, row), 305, right),
      column(h.collected, (row) => `${row.value} ${row.flag || ' '}`, 385, { ...right, bold: true }),
      column('Units', 'unit', 402),
      column('Reference', (row) => `(${row.range})`, 488),
    ];
    sheet.newPage().line(h.laboratory, 40, { face: 'sans', bold: true, size: 17 });
    sheet.line('1 Figment Parade, Neverwas Bay NSW 2999', 40, { face: 'sans', size: 8 }).down(0.5);
    frame(sheet, [36, 310, 560], 5)
      .down(0.5)
      .fields(
        [44, 318],
        [
          [
            ['Patient', h.name],
            ['Lab Ref', h.reportId],
          ],
          [
            ['UR No.', h.id],
            ['Collected', `${h.collected} ${h.time}`],
          ],
          [
            ['DOB', `${h.born} (${h.age} Y)`],
            ['Reported', `${h.reported} 15:20`],
          ],
          [
            ['Address', 'Wattle Wing, Mock Aged Care'],
            ['Doctor', 'Dr N Oone'],
          ],
        ],
        { indent: 66, bold: false },
      );
    sheet.down(1.5).line('Clinical notes: Routine monitoring. Frusemide 40 mg daily.');
    for (const section of sections) {
      sheet.down().line(`CUMULATIVE ${section.title}`, 40, { bold: true });
      sheet.line('Latest', 385, { ...right, bold: true });
      rows(headings(sheet, columns).rule(), columns, section.rows);
    }
    sheet.down().line('Tests completed: CHEMISTRY, IRON STUDIES, FBC, ESR').line('Tests pending  : None');
  },
};

const boxedForm = {
  name: 'us-boxed-form',
  language: 'en',
  paper: 'LETTER',
  landscape: true,
  size: 9,
  leading: 15.5,
  laboratory: 'Madeup Mobile Clinical Labs',
  date: 'M/D/YYYY',
  id: 'R0#####',
  reportId: 'MM26#####',
  rename: (name) => name.toUpperCase(),
  flags: { A: 'ABN' },
  spelling: { '10^3/uL': '10*3/uL', '10^6/uL': '10*6/uL', 'mEq/L': 'mmol/L', 'mm/h': 'mm/hr' },
  sections: {
    Serum: 'glu bun crea na k cl co2 ca mg alb lipase ck bnp digoxin x2',
    Plasma: 'pt inr',
    'Whole blood': 'hb hct retic esr',
    Urine: 'ucolour usg uph uprot uglu uket unit uleuk',
  },
  draw(sheet, { header: h, sections }) {
    const grid = [40, 120, 370, 470, 560, 640, 690, 752];
    const columns = [
      column('SPECIMEN', 'specimen', 45),
      column('ANALYTE', 'name', 125),
      column('EXPECTED RANGE', 'range', 420, centre),
      column('VALUE', 'value', 515, (row) => ({ ...centre, bold: row.isAbnormal })),
      column('UOM', 'unit', 600, centre),
      column('ABN', 'flag', 665, { ...centre, bold: true }),
      column('STATUS', () => 'Final', 721, centre),
    ];
    const boxes = (fields) =>
      frame(sheet, [40, 260, 420, 590, 752], 2).fields([45, 265, 425, 595], [fields], { above: true });
    sheet.head = () => {
      sheet.put(`CLIA # 00D0000001   Page ${sheet.pages}`, 752, right);
      sheet.line(h.laboratory, 40, { bold: true, size: 15 }).down(0.3);
      boxes([
        ['RESIDENT NAME', h.name],
        ['MED REC #', h.id],
        ['BIRTHDATE', h.born],
        ['FACILITY / ROOM', 'Fable Manor / 212A'],
      ]);
      boxes([
        ['ATTENDING PHYSICIAN', 'Nora Nobody, DO'],
        ['ACCESSION', h.reportId],
        ['COLLECTION DATE/TIME', `${h.collected} ${h.time} AM`],
        ['REPORT DATE/TIME', `${h.reported} 1:35 PM`],
      ]);
      headings(frame(sheet.down(0.6), grid, 1), columns);
    };
    const list = sections.flatMap((section) => section.rows.map((row) => ({ ...row, specimen: section.title })));
    rows(sheet.newPage(), columns, list, { grid });
    sheet.down(2).line('Nurse initials: __________     Physician notified: __________     New orders:  Yes / No');
  },
};

const chartPrint = {
  name: 'us-chart-print',
  language: 'en',
  paper: 'LETTER',
  size: 10,
  leading: 14,
  shortNames: true,
  laboratory: 'Saint Nobody Medical Center Laboratory',
  date: 'MMMM D, YYYY',
  id: '00#######',
  reportId: '26SN-###C####',
  dash: ' - ',
  person: (given, family) => `${family}, ${given}`,
  flags: { H: '(H)', L: '(L)' },
  sections: {
    'Renal Function Panel': 'na k cl co2 bun crea glu ca phos alb egfr',
    'Hepatic Function Panel': 'prot bili dbili alp ast alt',
    'Anemia Studies': 'hb mcv fe ferritin b12 folate',
    Endocrine: 'tsh pth vitd a1c',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Component', 'name', 46),
      column(
        'Value',
        (row) => `${row.value} ${row.flag}`,
        240,
        (row) => ({ bold: row.isAbnormal }),
      ),
      column('Ref Range & Units', (row) => `${row.range} ${row.unit}`, 330),
      column('Performed At', () => 'SNMC LAB', 490),
    ];
    sheet.head = () => {
      sheet.put(`${h.name} (MRN ${h.id})  DOB: ${h.born}`, 40, { size: 9 });
      sheet
        .line(`Page ${sheet.pages}`, 572, { ...right, size: 9 })
        .rule()
        .down(0.6);
    };
    sheet.newPage().line('Lab Results', 40, { bold: true, size: 16 });
    sheet.put(`Specimen Collected: ${h.collected} ${h.time}`).line(`Last Resulted: ${h.reported} 11:48`, 330);
    sheet.put(`Specimen ID: ${h.reportId}`).line('Authorizing Provider: Nemo Noone, NP', 330);
    for (const section of sections) {
      if (sheet.y > 560) sheet.newPage();
      sheet
        .down(0.8)
        .put('Final result', 572, right)
        .line(section.title, 40, { bold: true, size: 12, colour: '#1a5a96' });
      rows(headings(sheet.down(0.2).shade('#e8eef4'), columns, { bold: false }), columns, section.rows, {
        after({ key }) {
          if (key === 'k') sheet.paragraph('Comment: Specimen slightly hemolyzed; result may be falsely elevated.', 60);
          if (key === 'b12') sheet.paragraph('Comment: Biotin in doses above 5 mg a day may affect this assay.', 60);
        },
      });
    }
    sheet.down().line('Performing Laboratory', 40, { bold: true }).rule().line(h.laboratory);
    sheet.line('500 Fantasy Avenue, Anyplace, OH 43000').line('Director: Ima Figment, MD');
  },
};

export const ENGLISH_FORMS = [flagFirst, cumulative, boxedForm, chartPrint];
