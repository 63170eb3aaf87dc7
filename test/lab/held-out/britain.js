import { column, headings, table } from '../table.js';
import { blocks, boldIfAbnormal, boxed, footer, notesUnder, RIGHT, SMALL, wording } from './stationery.js';

export const BRITAIN = {
  name: 'uk-blood-sciences',
  language: 'en',
  si: true,
  size: 9,
  leading: 12.5,
  date: 'DD-MMM-YYYY',
  dash: ' - ',
  laboratory: 'Exampleshire Pathology Services',
  // The number is fixed so that its check digit is right. Numbers from 999 are not given to real people.
  id: '999 000 0018',
  reportId: 'B26.#######.K',
  person: (given, family) => `${family.toUpperCase()}, ${given}`,
  rename: wording({
    Hemoglobin: 'Haemoglobin',
    'White Blood Cell Count': 'White cell count',
    'Red Blood Cell Count': 'Red cell count',
    'Platelet Count': 'Platelets',
    'Mean Corpuscular Volume': 'Mean cell volume',
    'Mean Corpuscular Hemoglobin': 'Mean cell haemoglobin',
    'Absolute Neutrophils': 'Neutrophil count',
    'Absolute Lymphocytes': 'Lymphocyte count',
    'Absolute Monocytes': 'Monocyte count',
    'Absolute Eosinophils': 'Eosinophil count',
    'Estimated Glomerular Filtration Rate': 'Estimated GFR',
    'Bilirubin, Total': 'Total bilirubin',
    'Alanine Aminotransferase (ALT)': 'ALT',
    Phosphorus: 'Phosphate',
  }),
  sections: {
    'Urea and Electrolytes': 'na k urea crea egfr',
    'Liver and Bone Profile': 'bili alt alp alb ca phos',
    Inflammation: 'crp',
    'Full Blood Count': 'hb wbc plt rbc mcv mch neut lymph mono eos',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Investigation', 'name', 52),
      column('Result', 'value', 270, boldIfAbnormal(RIGHT)),
      column('', 'flag', 282, { bold: true }),
      column('Units', 'unit', 325),
      column('Ref. Range', (row) => `(${row.range})`, 430),
    ];
    sheet.newPage().put('Nowhere Vale Hospitals Trust', 555, { ...RIGHT, bold: true, size: 11, colour: '#1c5aa6' });
    sheet.line(h.laboratory, 40, { bold: true, size: 15 });
    sheet
      .put('Enquiries: 01632 960 418', 555, RIGHT)
      .line('Department of Blood Sciences, Mockbridge General Hospital, ZZ1 0AA')
      .down();
    boxed(
      sheet,
      () =>
        blocks(
          sheet,
          [
            [
              40,
              [
                ['Name', h.name],
                ['NHS No', h.id],
                ['DoB', h.born],
                ['Sex', 'F'],
                ['Address', 'Pretend House, 3 Fable Row, Mockbridge'],
              ],
            ],
            [
              315,
              [
                ['Requested by', 'Dr J Notreal'],
                ['Location', 'Storybook Lane Surgery'],
                ['Practice code', 'Z99999'],
                ['Copy to', 'Care Home Liaison Team'],
              ],
            ],
          ],
          { indent: 68 },
        ),
      [308],
    );
    boxed(
      sheet,
      () =>
        blocks(
          sheet,
          [
            [
              40,
              [
                ['Lab No', h.reportId],
                ['Specimen', 'Blood'],
                ['Clinical details', 'Tired, off food. On ramipril 5mg.'],
              ],
            ],
            [
              315,
              [
                ['Collected', `${h.collected} ${h.time}`],
                ['Received', `${h.collected} 14:08`],
                ['Reported', `${h.reported} 09:31`],
              ],
            ],
          ],
          { indent: 68 },
        ),
      [308],
    );
    const notes = {
      egfr: [
        'A value under 60 for more than 3 months suggests chronic kidney disease. Confirm a new fall within 2 weeks. Not valid in acute illness or at extremes of body size.',
      ],
      alp: ['Please note the change of reference range from 01-Sep-2025.'],
    };
    table(headings(sheet.rule().down(0.2), columns).rule(), columns, sections, {
      after: notesUnder(sheet, notes, 66, { size: 8, italic: true }),
    });
    sheet
      .down()
      .line('For advice on these results, ring the duty biochemist on extension 4120 (Mon-Fri 09:00-17:00).', 40, {
        size: 8,
      });
    footer(sheet, 72, () => {
      sheet
        .rule()
        .down(0.2)
        .cells(
          [40, 270, 505],
          ['Authorised by: A Madeup, Biomedical Scientist', 'Status: Final report', 'Page 1 of 1'],
        );
      sheet.paragraph(
        'H and L mark results outside the reference range. Accredited medical laboratory No. 0000. The laboratory handbook lists the tests within the scope of accreditation.',
        40,
        SMALL,
      );
    });
  },
};
