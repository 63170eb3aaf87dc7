import { column, headings, rows } from '../table.js';
import { blocks, boldIfAbnormal, boxed, footer, logo, notesUnder, RIGHT, SMALL, wording } from './stationery.js';

const AREAS = { Hemograma: 'HEMATOLOGÍA', Coagulación: 'HEMOSTASIA', 'Bioquímica general (suero)': 'BIOQUÍMICA' };
const NOTES = {
  inr: ['En tratamiento con anticoagulantes orales, el objetivo habitual es de 2,0 a 3,0.'],
  egfr: [
    'Un valor inferior a 60 durante más de 3 meses sugiere enfermedad renal crónica. La estimación no es válida en el fallo renal agudo.',
  ],
  ldl: ['El objetivo depende del riesgo cardiovascular: moderado < 100 mg/dL, alto < 70 mg/dL, muy alto < 55 mg/dL.'],
  vitd: ['Deficiencia: < 20 ng/mL', 'Insuficiencia: 20 - 30 ng/mL'],
};

export const SPAIN = {
  name: 'spain-public-hospital',
  language: 'es',
  size: 9,
  leading: 13.5,
  decimal: ',',
  dash: ' - ',
  date: 'DD/MM/YYYY',
  laboratory: 'Laboratorio Clínico de Villaficticia',
  id: '9#####',
  reportId: '6#######',
  person: (given, family) => `${family}, ${given}`.toUpperCase(),
  flags: { H: '*', L: '*', A: '*' },
  spelling: {
    '10^3/uL': 'x10³/µL',
    '10^6/uL': 'x10^6/µL',
    'ug/dL': 'µg/dL',
    'uIU/mL': 'µUI/mL',
    'mL/min/1.73m2': 'mL/min/1,73m²',
    s: 'seg',
  },
  rename: wording({
    'Concentración de hemoglobina corpuscular media': 'CHCM',
    'Amplitud de distribución eritrocitaria': 'ADE (RDW)',
    'Tiempo de tromboplastina parcial activada': 'TTPa',
    Neutrófilos: 'Neutrófilos %',
    Linfocitos: 'Linfocitos %',
    Monocitos: 'Monocitos %',
    Eosinófilos: 'Eosinófilos %',
    Basófilos: 'Basófilos %',
    'Neutrófilos absolutos': 'Neutrófilos',
    'Linfocitos absolutos': 'Linfocitos',
  }),
  sections: {
    Hemograma: 'rbc hb hct mcv mch mchc rdw plt wbc neut% lymph% mono% eos% baso% neut lymph',
    Coagulación: 'pt inr aptt fib',
    'Bioquímica general (suero)': 'glu urea crea egfr urate na k prot alt ggt',
    'Metabolismo lipídico': 'chol hdl ldl tg',
    'Metabolismo del hierro': 'fe ferritin',
    'Hormonas y vitaminas': 'tsh b12 vitd',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Prueba', 'name', 54),
      column('', 'flag', 268, { bold: true }),
      column('Resultado', 'value', 325, boldIfAbnormal(RIGHT)),
      column('Unidades', 'unit', 345),
      column('Valores de referencia', (row) => `[ ${row.range} ]`, 445),
    ];
    const panel = (section) => {
      if (AREAS[section.title]) sheet.down(0.6).shade('#d9e6dc').line(AREAS[section.title], 40, { bold: true });
      sheet.down(0.3).line(section.title, 46, { bold: true });
      rows(sheet, columns, section.rows, { after: notesUnder(sheet, NOTES, 68, { ...SMALL, italic: true }) });
    };
    const validated = (name) => sheet.down(0.6).line(`Validado por: ${name}`, 555, { ...RIGHT, size: 8 });
    sheet.head = () => {
      logo(sheet, '#27734a')
        .put('INFORME DE RESULTADOS', 555, { ...RIGHT, bold: true })
        .line(h.laboratory, 78, { bold: true, size: 13 });
      sheet
        .put('Informe definitivo', 555, RIGHT)
        .line('Área Sanitaria Imaginaria. Avda. del Supuesto, s/n. 00000 Villaficticia', 78, SMALL)
        .down();
      const patient = [
        ['Paciente:', h.name],
        ['NHC:', h.id],
      ];
      const request = [
        ['Nº de petición:', h.reportId],
        ['Fecha extracción:', `${h.collected} ${h.time}`],
      ];
      if (sheet.pages === 1) {
        patient.push(
          ['F. nacimiento:', `${h.born} (${h.age} años)`],
          ['Sexo:', 'Mujer'],
          ['Diagnóstico:', 'Control de paciente crónico'],
        );
        request.push(
          ['Fecha informe:', h.reported],
          ['Solicitante:', 'Dr. Nadie Supuesto'],
          ['Procedencia:', 'C.S. La Quimera'],
        );
      }
      boxed(sheet, () =>
        blocks(
          sheet,
          [
            [40, patient],
            [345, request],
          ],
          { indent: 82 },
        ),
      );
      headings(sheet, columns).rule();
      footer(sheet, 70, () => {
        sheet
          .rule()
          .put('(*) Resultado fuera del intervalo de referencia.', 40, SMALL)
          .line(`Página ${sheet.pages} de 2`, 555, { ...SMALL, ...RIGHT });
        sheet.paragraph(
          'Este documento contiene datos de salud confidenciales, tratados conforme al Reglamento (UE) 2016/679. Puede ejercer sus derechos en el Servicio de Atención al Paciente. No se permite su reproducción parcial.',
          40,
          { size: 6.5 },
        );
      });
    };
    sheet.newPage();
    sections.slice(0, 2).forEach(panel);
    validated('Dra. Irreal Cuento (F.E.A. Hematología)').newPage();
    sections.slice(2).forEach(panel);
    validated('Dr. Zutano Fábula (F.E.A. Análisis Clínicos)').line(`Fecha de validación: ${h.reported} 09:20`, 555, {
      ...RIGHT,
      size: 8,
    });
  },
};
