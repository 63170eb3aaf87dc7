import { column, headings, rows } from '../table.js';
import {
  barcode,
  blocks,
  boldIfAbnormal,
  boxed,
  CENTRE,
  footer,
  logo,
  RIGHT,
  signature,
  SMALL,
  wording,
} from './stationery.js';

const METHODS = {
  hb: 'Photometry',
  rbc: 'Electrical Impedance',
  wbc: 'Flow Cytometry',
  plt: 'Electrical Impedance',
  mcv: 'Derived from RBC histogram',
  hct: 'Calculated',
  mch: 'Calculated',
  mchc: 'Calculated',
  esr: 'Modified Westergren',
  fglu: 'Hexokinase',
  a1c: 'Immunoturbidimetry',
  urea: 'Urease UV',
  crea: 'Enzymatic',
  urate: 'Uricase',
  bili: 'Diazo',
  dbili: 'Diazo',
  ast: 'UV Kinetic',
  alt: 'UV Kinetic',
  alp: 'PNPP, AMP Buffer',
};

export const INDIA = {
  name: 'india-diagnostic-centre',
  language: 'en',
  size: 8.5,
  leading: 13.5,
  date: 'DD/MMM/YYYY',
  dash: ' - ',
  countsWhole: true,
  hasNoBirthDate: true,
  laboratory: 'Kalpanik Diagnostics Pvt. Ltd.',
  id: 'KD.000#######',
  reportId: '03260#####',
  spelling: { '/uL': 'cells/cumm', '10^6/uL': 'mill/cumm', 'mm/h': 'mm/hr' },
  rename: wording({
    Hemoglobin: 'Haemoglobin (Hb)',
    Hematocrit: 'Packed Cell Volume (PCV)',
    'Red Blood Cell Count': 'RBC Count',
    'White Blood Cell Count': 'Total Leucocyte Count (TLC)',
    'Mean Corpuscular Volume': 'MCV',
    'Mean Corpuscular Hemoglobin': 'MCH',
    'Mean Corpuscular Hemoglobin Concentration': 'MCHC',
    'Erythrocyte Sedimentation Rate': 'ESR',
    'Fasting Glucose': 'Glucose Fasting, Plasma',
    'Hemoglobin A1c': 'Glycated Haemoglobin (HbA1c)',
    Urea: 'Blood Urea',
    Creatinine: 'Serum Creatinine',
    'Aspartate Aminotransferase (AST)': 'SGOT (AST)',
    'Alanine Aminotransferase (ALT)': 'SGPT (ALT)',
  }),
  sections: {
    'COMPLETE BLOOD COUNT WITH ESR': 'hb rbc hct mcv mch mchc wbc plt esr',
    'Differential Leucocyte Count (DLC)': 'neut% lymph% mono% eos% baso%',
    'DIABETES SCREEN': 'fglu a1c',
    'KIDNEY FUNCTION TEST': 'urea crea urate',
    'LIVER FUNCTION TEST': 'bili dbili ast alt alp',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Test Name', 'name', 44),
      column('Result', 'value', 235, boldIfAbnormal()),
      column('Unit', 'unit', 295),
      column('Bio. Ref. Interval', 'range', 365),
      column('Method', (row) => METHODS[row.key] ?? 'Flow Cytometry', 455, SMALL),
    ];
    const pair = (label, value) => [label, `: ${value}`];
    const panel = (section) => rows(sheet.down(0.5).line(section.title, 44, { bold: true }), columns, section.rows);
    const page = (department, sample) => {
      logo(sheet.newPage(), '#d96b12').line(h.laboratory, 78, { bold: true, size: 18, colour: '#173f7a' });
      sheet.line('Pathology and preventive health checks', 78, { italic: true });
      barcode(sheet.down(-2.4), 455, h.reportId).down(3.4);
      boxed(sheet, () =>
        blocks(
          sheet,
          [
            [
              40,
              [
                pair('Patient Name', `Mrs. ${h.name}`),
                pair('Age/Gender', `${h.age} Y / Female`),
                pair('UHID', h.id),
                pair('Ref. Doctor', 'Dr. N. Namuna'),
                pair('Sample Type', sample),
              ],
            ],
            [
              335,
              [
                pair('Lab No.', h.reportId),
                pair('Collected On', `${h.collected} ${h.time} AM`),
                pair('Received On', `${h.collected} 01:25 PM`),
                pair('Reported On', `${h.reported} 10:40 AM`),
                pair('Status', 'Final Report'),
              ],
            ],
          ],
          { indent: 68, bold: false },
        ),
      );
      sheet.line(`DEPARTMENT OF ${department}`, 297, { ...CENTRE, bold: true, size: 10 }).down(0.2);
      headings(sheet.shade('#dcdcdc'), columns);
      footer(sheet, 150, () => {
        signature(sheet, 44, ['Ms. R. Udaharan', 'DMLT, Senior Technologist']);
        signature(sheet, 420, ['Dr. A. Kalpit', 'MBBS, MD (Pathology)', 'Consultant Pathologist, Reg. No. 00000']).down(
          5.4,
        );
        sheet.line(`Page ${sheet.pages} of 2`, 555, { ...SMALL, ...RIGHT }).rule();
        sheet.line(
          'Plot 00, Imaginary Marg, Namunapur 400000 | Home collection: 1800 000 0000 | www.kalpanik.example',
          297,
          { ...SMALL, ...CENTRE },
        );
        sheet.line('CIN: U00000MH2000PTC000000 | Accreditation certificate MC-0000', 297, { ...SMALL, ...CENTRE });
      });
    };
    page('HAEMATOLOGY', 'Whole Blood EDTA');
    sections.slice(0, 2).forEach(panel);
    sheet.down().line('Note:', 44, { bold: true });
    sheet.paragraph(
      '1. Counts are run on an automated 5-part analyser. Flagged samples are checked on a stained smear.',
      44,
      SMALL,
    );
    sheet.paragraph(
      '2. ESR is not specific to any disease. It also rises with age and anaemia, and should be read with the clinical findings.',
      44,
      SMALL,
    );
    page('BIOCHEMISTRY', 'Serum, Fluoride Plasma, EDTA Blood');
    panel(sections[2]).down(0.4).line('Interpretation:', 44, { bold: true, size: 8 }).down(0.3);
    boxed(sheet, () => {
      sheet.cells([44, 260], ['Group (adults of 18 years and above)', 'HbA1c in %'], { ...SMALL, bold: true });
      for (const band of [
        ['Non diabetic', '< 5.7'],
        ['At risk (Prediabetes)', '5.7 - 6.4'],
        ['Diabetes', '>= 6.5'],
      ])
        sheet.cells([44, 260], band, SMALL);
    }, [250]);
    sheet.paragraph(
      'HbA1c reflects glucose control over the last 8 to 12 weeks. Haemoglobin variants, iron deficiency and recent transfusion can alter it.',
      44,
      SMALL,
    );
    sections.slice(3).forEach(panel);
    sheet
      .down()
      .line('*** End Of Report ***', 297, { ...CENTRE, bold: true })
      .down(0.5);
    sheet.paragraph(
      'Results relate only to the sample received. Kindly correlate clinically, and contact the laboratory at once if a result is unexpected. This report is not valid for medico-legal purposes.',
      44,
      { size: 7 },
    );
  },
};
