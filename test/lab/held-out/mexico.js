import { column, headings, rows } from '../table.js';
import {
  barcode,
  blocks,
  boldIfAbnormal,
  CENTRE,
  footer,
  logo,
  RIGHT,
  signature,
  SMALL,
  wording,
} from './stationery.js';

const METHODS = {
  'QUÍMICA SANGUÍNEA DE 6 ELEMENTOS': 'Muestra: Suero     Método: Fotometría automatizada',
  'ELECTROLITOS SÉRICOS': 'Muestra: Suero     Método: Ion selectivo y colorimetría',
  'HEMOGLOBINA GLUCOSILADA': 'Muestra: Sangre total     Método: Inmunoturbidimetría',
  'EXAMEN GENERAL DE ORINA (FISICOQUÍMICO)': 'Muestra: Orina     Método: Tira reactiva, reflectancia',
};

export const MEXICO = {
  name: 'mexico-private-laboratory',
  language: 'es',
  paper: 'LETTER',
  size: 8.5,
  leading: 12,
  dash: ' - ',
  date: 'DD/MM/YYYY',
  laboratory: 'Laboratorios Ficticios del Norte',
  id: '3######',
  reportId: 'FN-######',
  shortNames: true,
  person: (given, family) => `${given} ${family}`.toUpperCase(),
  flags: { H: 'ALTO', L: 'BAJO', A: '*' },
  rename: (name) =>
    wording({ BUN: 'Nitrógeno ureico (BUN)', 'Hemoglobina glucosilada': 'Hemoglobina glucosilada A1c' })(name)
      .toUpperCase()
      .replace(/^PH$/, 'pH'),
  sections: {
    'QUÍMICA SANGUÍNEA DE 6 ELEMENTOS': 'glu bun crea urate chol tg',
    'ELECTROLITOS SÉRICOS': 'na k cl ca phos mg',
    'HEMOGLOBINA GLUCOSILADA': 'a1c',
    'EXAMEN GENERAL DE ORINA (FISICOQUÍMICO)': 'ucolour usg uph uleuk unit uprot uglu uket',
  },
  draw(sheet, { header: h, sections }) {
    const bands = {
      chol: ['Límite alto: 200 - 239', 'Alto: mayor de 239'],
      a1c: ['Prediabetes: 5.7 - 6.4', 'Diabetes: 6.5 o más'],
    };
    const columns = [
      column('ESTUDIO', 'name', 48),
      column('RESULTADO', 'value', 285, boldIfAbnormal(CENTRE)),
      column('', 'flag', 322, { ...SMALL, bold: true }),
      column('UNIDADES', 'unit', 390, CENTRE),
      column(
        'VALORES DE REFERENCIA',
        (row) => (row.key === 'chol' ? `Deseable: ${row.range}` : row.range),
        505,
        CENTRE,
      ),
    ];
    const after = (row) => bands[row.key]?.forEach((band) => sheet.line(band, 505, CENTRE));
    logo(sheet.newPage(), '#6a2c82').line(h.laboratory, 78, { bold: true, size: 16, colour: '#6a2c82' });
    sheet.line(
      'Calz. de los Inventos 000, Col. Imaginaria, C.P. 00000, Ciudad Ejemplo, N.L.   Tel. 81 0000 0000',
      78,
      SMALL,
    );
    barcode(sheet.down(-2.4), 505, h.reportId).down(3.2).rule().down(0.4);
    blocks(sheet, [
      [
        40,
        [
          ['Paciente:', h.name],
          ['Expediente:', h.id],
          ['Fecha de nacimiento:', h.born],
          ['Edad:', `${h.age} años      Sexo: Femenino`],
          ['Médico:', 'A QUIEN CORRESPONDA'],
        ],
      ],
      [
        360,
        [
          ['Folio:', h.reportId],
          ['Toma de muestra:', `${h.collected} ${h.time} a. m.`],
          ['Fecha de emisión:', `${h.reported} 12:05 p. m.`],
          ['Sucursal:', 'Matriz'],
          ['Hoja:', '1 de 1'],
        ],
      ],
    ]);
    headings(sheet.down(0.6).shade('#e6dcec'), columns);
    for (const section of sections) {
      rows(sheet.down(0.6).line(section.title, 40, { bold: true }), columns, section.rows, { after });
      sheet.line(METHODS[section.title], 48, { size: 7, italic: true });
    }
    sheet
      .down(0.5)
      .line('Observaciones: Los valores de referencia corresponden a la edad y al sexo del paciente.', 40, { size: 8 });
    footer(sheet, 135, () => {
      signature(sheet, 250, ['Q.F.B. Perengana Supuesta Irreal', 'Responsable sanitario', 'Céd. Prof. 0000000']).down(
        6,
      );
      sheet
        .rule()
        .line(
          'Estos resultados no son un diagnóstico y deben ser interpretados por su médico. Gracias por su confianza.',
          306,
          { ...SMALL, ...CENTRE },
        );
      sheet
        .put('Aviso de privacidad en www.ficticios.example', 40, SMALL)
        .put('FO-LAB-12 Rev. 04', 572, { ...SMALL, ...RIGHT });
    });
  },
};
