import { frame } from '../frame.js';
import { column, headings, rows, table } from '../table.js';

const right = { align: 'right' };
const centre = { align: 'centre' };

const TECHNIQUES = {
  fglu: 'Hexoquinasa',
  bun: 'Ureasa cinética',
  crea: 'Jaffé compensado',
  chol: 'Enzimática colorimétrica',
  hdl: 'Enzimática homogénea',
  tg: 'Enzimática colorimétrica',
  a1c: 'Cromatografía líquida (HPLC)',
  tsh: 'Quimioluminiscencia',
  ft4: 'Quimioluminiscencia',
  b12: 'Electroquimioluminiscencia',
  hbsag: 'Inmunoensayo de micropartículas',
};

const techniques = {
  name: 'colombia-techniques',
  language: 'es',
  paper: 'LETTER',
  size: 9,
  leading: 15,
  laboratory: 'Laboratorio Clínico Quimera S.A.S.',
  date: 'YYYY/MM/DD',
  id: '00######',
  reportId: '10########',
  hasNoBirthDate: true,
  dash: ' - ',
  person: (given, family) => `${family} ${given}`.toUpperCase(),
  rename: (name) => name.toUpperCase(),
  flags: { H: '*', L: '*', A: '*' },
  spellUnit: (unit) => unit.replace('dL', 'dl').replace('mL', 'ml'),
  spelling: { '10^3/uL': 'x10^3/uL', 'uIU/mL': 'uUI/ml' },
  sections: {
    'QUÍMICA CLÍNICA': 'fglu bun crea chol hdl tg a1c',
    HEMATOLOGÍA: 'wbc neut% lymph% mono% eos% baso% hb hct plt',
    'INMUNOLOGÍA Y HORMONAS': 'tsh ft4 b12 hbsag',
    UROANÁLISIS: 'ucolour usg uph uprot uglu unit uleuk',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Examen', 'name', 44, { width: 200 }),
      column('Resultado', (row) => `${row.value} ${row.flag}`.trim(), 305, { ...centre, bold: true }),
      column('Unidades', 'unit', 395, centre),
      column('Intervalo biológico\nde referencia', 'range', 505, centre),
    ];
    sheet.head = () => {
      sheet.put(`Orden No. ${h.reportId}`, 572, { ...right, bold: true, size: 11 });
      sheet.line(h.laboratory, 40, { bold: true, size: 14, colour: '#0b5d3b' });
      sheet.put(`Página ${sheet.pages} de 2`, 572, right).line('Carrera 0 No. 00-00, Pueblo Supuesto').down(0.3);
      frame(sheet, [40, 572], 3.6)
        .down(0.3)
        .fields(
          [46, 330],
          [
            [
              ['Nombre', h.name],
              ['Fecha de muestra', `${h.collected} ${h.time}`],
            ],
            [
              ['Identificación', h.id],
              ['Fecha de resultado', `${h.reported} 14:10`],
            ],
            [
              ['Edad / Sexo', `${h.age} años / F`],
              ['Entidad', 'Hogar Geriátrico La Fábula'],
            ],
          ],
          { indent: 92 },
        );
      headings(sheet.down(0.8), columns).rule();
    };
    sheet.newPage();
    for (const section of sections) {
      if (sheet.y > 560) sheet.newPage();
      table(sheet, columns, [section], {
        band: '#dfeee6',
        titleX: 306,
        title: centre,
        after({ key }) {
          if (TECHNIQUES[key]) sheet.down(-0.25).line(`Técnica: ${TECHNIQUES[key]}`, 52, { size: 7.5 });
        },
      });
      sheet.line('Validó: Nadia Ninguna, bacterióloga. Reg. 00000', 572, { ...right, italic: true, size: 8 });
    }
  },
};

const METHODS = [
  ['Ion selectivo indirecto', 'na k cl'],
  ['Cinético UV', 'ast alt ldh urea'],
  ['Inmunoturbidimetría', 'crp trf'],
  ['Coagulometría', 'pt aptt fib'],
  ['Cálculo', 'inr egfr'],
];
const methodOf = ({ key }) => METHODS.find(([, keys]) => keys.split(' ').includes(key))?.[0] ?? 'Colorimétrico';

const methodColumn = {
  name: 'chile-method-column',
  language: 'es',
  landscape: true,
  face: 'serif',
  size: 10.5,
  leading: 15,
  laboratory: 'Laboratorio Clínico Los Espejismos',
  date: 'DD-MM-YYYY',
  decimal: ',',
  dash: ' - ',
  flags: { H: 'Alto', L: 'Bajo' },
  spellUnit: (unit) => unit.replace(/^u/, 'µ'),
  spelling: { s: 'seg', 'mL/min/1.73m2': 'mL/min/1,73 m²' },
  sections: {
    'Bioquímica (muestra: suero)': 'glu urea crea egfr na k cl ca phos bili dbili ast alt ldh crp trf x3',
    'Coagulación (muestra: plasma citratado)': 'pt inr aptt fib',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Prestación', 'name', 44),
      column('Método', methodOf, 255, { italic: true }),
      column('U. de medida', 'unit', 385),
      column('Resultado', 'value', 525, { ...right, bold: true }),
      column('', 'flag', 535, { bold: true }),
      column('Rango de referencia', 'range', 590),
      column(`Resultado anterior\n${h.previous}`, 'previous', 798, right),
    ];
    sheet.newPage().put('INFORME DE RESULTADOS', 802, right).line(h.laboratory, 40, { bold: true, size: 15 });
    sheet.fields(
      [40, 320, 565],
      [
        [
          ['Paciente', `: ${h.name}`],
          ['N° de solicitud', `: ${h.reportId}`],
          ['Toma de muestra', `: ${h.collected} ${h.time}`],
        ],
        [
          ['Ficha clínica', `: ${h.id}`],
          ['Procedencia', ': Residencia El Invento'],
          ['Recepción', `: ${h.collected} 12:15`],
        ],
        [
          ['Fecha nac.', `: ${h.born}`],
          ['Profesional', ': Dr. Nadie Ninguno'],
          ['Fecha validación', `: ${h.reported} 09:30`],
        ],
      ],
      { indent: 85, bold: false },
    );
    table(headings(sheet.down(0.4).rule(), columns).rule(), columns, sections).rule();
    sheet.paragraph(
      'Los resultados deben ser interpretados por el médico tratante junto con los antecedentes clínicos.',
    );
  },
};

const listing = {
  name: 'spain-listing',
  language: 'es',
  face: 'mono',
  size: 10,
  leading: 13,
  shortNames: true,
  laboratory: 'LABORATORIO DEL HOSPITAL DE NINGUNAPARTE',
  date: 'DD.MM.YYYY',
  decimal: ',',
  reportId: '4#######',
  person: (given, family) => `${family}, ${given}`.toUpperCase(),
  flags: { H: '++', L: '--', A: '*' },
  spelling: { '10^3/uL': 'x10³/µL', '10^6/uL': 'x10^6/µL', 'uIU/mL': 'µU/mL', 'ug/dL': 'µg/dL' },
  sections: {
    HEMOGRAMA: 'wbc neut lymph mono rbc hb hct mcv mch mchc rdw plt mpv',
    'BIOQUIMICA EN SUERO': 'glu crea na k mg prot alb ggt ck fe folate vitd pth digoxin',
    'ORINA DE UNA MICCION': 'ucrea uph uket unit',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('', 'flag', 40),
      column('', (row) => `${row.name}:`, 58),
      column('', (row) => `${row.value.padStart(8)} ${row.unit}`, 226),
      column('', (row) => `V.R.: ${row.range}`, 388),
    ];
    sheet.newPage().line(h.laboratory, 40, { bold: true }).line('Servicio de Análisis Clínicos').down();
    for (const [order, patient] of [
      [`Nº muestra....: ${h.reportId}`, h.name],
      [`F. extracción.: ${h.collected}`, `Nº historia: ${h.id}`],
      ['Solicitante...: DRA. NADIE', `F. nacim.: ${h.born}  Sexo: Mujer`],
      ['Destino.......: RESIDENCIA LA UTOPIA', 'C/ Supuesta 3, Ningunaparte'],
    ]) {
      sheet.cells([40, 310], [order, patient]);
    }
    for (const { title, rows: list } of sections) {
      rows(sheet.down().line(title).line('-'.repeat(title.length)), columns, list, {
        after({ key }) {
          if (key === 'plt') sheet.line('Obs.: no se observan agregados en el frotis.', 76);
          if (key === 'digoxin') sheet.line('Obs.: extraer al menos 6 horas tras la última dosis.', 76);
        },
      });
    }
    sheet.down().line('++ superior a V.R.   -- inferior a V.R.   * alterado').down();
    sheet.put(`Fecha de emisión: ${h.reported}`).line('Fdo.: Facultativo de guardia', 310);
  },
};

export const SPANISH_METHODS = [techniques, methodColumn, listing];
