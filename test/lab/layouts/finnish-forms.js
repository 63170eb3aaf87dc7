import { frame } from '../frame.js';
import { column, headings, rows, table } from '../table.js';

const right = { align: 'right' };

const FINNISH_HABITS = { language: 'fi', si: true, decimal: ',' };

const numberedGrid = {
  ...FINNISH_HABITS,
  name: 'finland-numbered-grid',
  landscape: true,
  leading: 16.5,
  shortNames: true,
  laboratory: 'Kuvitteellisen hyvinvointialueen laboratorio',
  date: 'DD.MM.YYYY',
  reportId: '26K######',
  dash: ' - ',
  person: (given, family) => `${family} ${given}`.toUpperCase(),
  spellUnit: (unit) => unit.replace(/L/g, 'l').replace('10^', 'E'),
  sections: { all: 'hb hct rbc mcv wbc plt crp na k crea egfr alb ca alt ggt glu a1c inr tsh ft4 x1' },
  draw(sheet, { header: h, sections }) {
    const grid = [40, 90, 250, 370, 440, 480, 580, 690, 802];
    const columns = [
      column('Nro', 'number', 45),
      column('Tutkimuslyhenne', 'name', 95),
      column('Näytteenottoaika', () => `${h.collected} ${h.time}`, 255),
      column('Vastaus', 'value', 434, (row) => ({ ...right, bold: row.isAbnormal })),
      column('H/L', 'flag', 450, { bold: true }),
      column('Yks.', 'unit', 485),
      column('Viitealue', 'range', 585),
      column('Edellinen tulos', (row) => `${row.previous} (${h.previous})`, 695),
    ];
    sheet.newPage().put(h.laboratory, 40, { bold: true, size: 13 }).line('Sivu 1 (1)', 802, right);
    sheet.line('Kliininen kemia ja hematologia').down(0.4).shade('#e4e4e4');
    sheet.cells([40, 130], [h.id, h.name], { bold: true, size: 11 }).down(0.2);
    sheet.cells(
      [40, 300, 580],
      ['Pyytävä yksikkö: Palvelutalo Satumaa', `Näytetunnus: ${h.reportId}`, `Vastausaika: ${h.reported} 13:25`],
    );
    // The laboratory's own test numbers.
    const list = sections[0].rows.map((row, index) => ({ ...row, number: 1104 + ((index * 1373) % 5200) }));
    rows(headings(frame(sheet.down(0.5), grid, 1), columns), columns, list, { grid });
    sheet.down(0.5).paragraph('H = viitealueen yläpuolella, L = viitealueen alapuolella');
  },
};

const REMARKS = {
  k: 'Näyte lievästi hemolyyttinen.',
  ldl: 'Tavoite on alle 1,8 mmol/l, jos valtimotaudin riski on suuri.',
  b12: 'Tutkittu alihankintana.',
};

const letter = {
  ...FINNISH_HABITS,
  name: 'finland-letter',
  size: 10,
  leading: 15,
  laboratory: 'Olematon Laboratoriopalvelut Oy',
  date: 'D.M.YYYY',
  dash: '–',
  flags: { H: 'korkea', L: 'matala', A: 'poikkeava' },
  spellUnit: (unit) => unit.replace(/^u/, 'µ').replace(/L/g, 'l'),
  sections: {
    Verikokeet: 'hb wbc lymph esr k crea egfr fglu chol ldl ast alp ft3 b12 aptt hbsag',
    Virtsakokeet: 'usg uprot uglu uket uleuk',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Tutkimuksen nimi', 'name', 57, { width: 165 }),
      column('Tuloksesi', (row) => `${row.value} ${row.unit}`, 250, { bold: true }),
      column('Viiterajat', 'range', 385),
      column('Huomautus', 'flag', 480),
    ];
    sheet.left = 57;
    sheet.newPage().cells([57, 320, 520], [h.laboratory, 'Laboratoriotulokset', '1 (1)'], { bold: true });
    sheet.line('Tarukatu 1, 00000 Olematon').down();
    sheet.fields(
      [320],
      [
        [['Asiakas', h.name]],
        [['Henkilötunnus', h.id]],
        [['Lähetenumero', h.reportId]],
        [['Näytteenottopäivä', h.collected]],
        [['Tulokset valmistuneet', h.reported]],
      ],
      { indent: 110, bold: false },
    );
    sheet.down(-4).line('Hoivakoti Pilvilinna').line('Harhapolku 4 B 12').line('00000 OLEMATON').down(2);
    sheet.paragraph(
      'Tutkimuksesi ovat valmistuneet. Hoitava lääkäri ottaa yhteyttä, jos tulokset vaativat toimia.',
      57,
      {},
    );
    table(headings(sheet.down(0.5), columns).rule(), columns, sections, {
      anchor: 0.5,
      after({ key }) {
        if (REMARKS[key]) sheet.down(-0.2).line(REMARKS[key], 250, { italic: true, size: 8.5 });
        sheet.down(0.15);
      },
    });
    sheet.down().line('Ystävällisin terveisin').line('Ei Kukaan, sairaalakemisti');
  },
};

export const FINNISH_FORMS = [numberedGrid, letter];
