import { column, headings, table } from '../table.js';
import { blocks, boldIfAbnormal, footer, logo, notesUnder, RIGHT, SMALL } from './stationery.js';

const IN_FINLAND = { language: 'fi', si: true };

const county = {
  ...IN_FINLAND,
  name: 'finland-county-laboratory',
  size: 9,
  leading: 13,
  date: 'DD.MM.YYYY',
  dash: ' - ',
  laboratory: 'Kuvitelman laboratoriokeskus',
  reportId: '26K#######',
  shortNames: true,
  person: (given, family) => `${family} ${given}`.toUpperCase(),
  flags: { H: '*', L: '*', A: '*' },
  spellUnit: (unit) => unit.replace('10^', 'E').replaceAll('L', 'l'),
  sections: {
    'B -PVK+T  Perusverenkuva ja trombosyytit': 'wbc rbc hb hct mcv rdw mch mchc plt',
    'Kliininen kemia': 'crp k na crea egfr alt alp alb bnp inr',
    'U -KemSeul  Kemiallinen seulonta': 'uglu uket usg uph uprot unit uleuk',
  },
  draw(sheet, { header: h, sections }) {
    const columns = [
      column('Tutkimus', 'name', 52),
      column('Tulos', 'value', 245, boldIfAbnormal(RIGHT)),
      column('', 'flag', 251, { bold: true }),
      column('Yksikkö', 'unit', 275),
      column('Viiteväli', 'range', 365),
      column('Tekopaikka', (row) => (row.key === 'bnp' ? 'KESK' : 'SATU'), 475),
    ];
    const notes = {
      egfr: ['Laskennallinen arvio. Se on epäluotettava, jos lihasmassa poikkeaa selvästi tavanomaisesta.'],
      inr: ['Varfariinihoidossa tavoitealue on yleensä 2.0 - 3.0.'],
      uleuk: ['Näytetiedot: keskisuihkuvirtsa, rakkoaika 4 h.'],
    };
    sheet
      .newPage()
      .put('TUTKIMUSVASTAUS', 320, { bold: true })
      .put('Sivu 1 (1)', 555, RIGHT)
      .line(h.laboratory, 40, { bold: true, size: 12 });
    blocks(sheet, [
      [40, ['Satumaan hyvinvointialue', 'PL 000, 00000 Satula']],
      [320, ['Lopullinen vastaus', `Tulostettu ${h.reported} 13:42`]],
    ]);
    blocks(
      sheet.down(),
      [
        [40, [['Vastaanottaja', ''], 'Palvelukoti Tarina, ryhmäkoti 2', 'Olemattomantie 5', '00000 SATULA']],
        [
          320,
          [
            ['Potilas', h.name],
            ['Henkilötunnus', h.id],
            ['Pyytävä lääkäri', 'Lääkäri Leikki'],
          ],
        ],
      ],
      { indent: 82 },
    );
    sheet.down().rule().down(0.3);
    sheet.fields(
      [40, 320],
      [
        [
          ['Näytenumero', h.reportId],
          ['Saapunut', `${h.collected} 12:35`],
        ],
        [
          ['Näytteenottoaika', `${h.collected} ${h.time}`],
          ['Vastattu', `${h.reported} 08:10`],
        ],
      ],
      { indent: 82 },
    );
    headings(sheet.down(0.3).rule().down(0.6), columns).rule();
    table(sheet, columns, sections, { after: notesUnder(sheet, notes, 70, { size: 8, italic: true }) });
    sheet.down().rule().down(0.3).line('Tähdellä (*) merkitty tulos on viitevälin ulkopuolella.', 40, { size: 8 });
    sheet.line('Tekopaikat: SATU = Satulan toimipiste, KESK = keskussairaalan toimipiste', 40, { size: 8 });
    footer(sheet, 66, () => {
      sheet
        .rule()
        .line(
          'Akkreditoitu testauslaboratorio T000 (SFS-EN ISO 15189). Menetelmät ja mittausepävarmuudet saa pyydettäessä laboratoriosta.',
          40,
          SMALL,
        );
      sheet.cells(
        [40, 220, 420],
        ['Neuvonta 000 000 0000 (ark. 7-15)', 'www.kuvitelma.example', 'Salassa pidettävä'],
        SMALL,
      );
    });
  },
};

const clinic = {
  ...IN_FINLAND,
  name: 'finland-private-clinic',
  size: 9.5,
  leading: 16,
  decimal: ',',
  dash: '–',
  date: 'D.M.YYYY',
  laboratory: 'Tarulinna Laboratoriot Oy',
  reportId: '5########',
  flags: { H: 'Korkea', L: 'Matala', A: 'Poikkeava' },
  spellUnit: (unit) => unit.replace('10^', 'x10^').replace('umol', 'µmol').replace('ug', 'µg').replaceAll('L', 'l'),
  sections: {
    Verenkuva: 'hb wbc plt',
    'Rasva-arvot': 'chol hdl ldl tg',
    Sokeriaineenvaihdunta: 'fglu a1c',
    'Munuaiset ja maksa': 'crea alt ggt',
    Kilpirauhanen: 'tsh ft4',
    'Vitamiinit ja rautavarastot': 'vitd b12 ferritin',
  },
  draw(sheet, { header: h, sections }) {
    const limits = (row) => row.range.replace('<', 'alle ').replace('>', 'yli ');
    const isFirstTime = (row) => ['vitd', 'b12', 'ft4', 'ggt'].includes(row.key);
    const columns = [
      column('Tutkimus', 'name', 44),
      column('Tulos', (row) => `${row.value} ${row.unit}`, 235, { bold: true }),
      column('', 'flag', 325, { size: 8, colour: '#b3261e' }),
      column('Viitearvo', limits, 380),
      column(`Edellinen tulos\n${h.earlier}`, (row) => (isFirstTime(row) ? '' : row.earlier), 475, { colour: '#555' }),
    ];
    const notes = {
      ldl: ['Oma tavoitteesi voi olla viitearvoa matalampi, jos sinulla on diabetes tai valtimotauti.'],
      a1c: ['Kuvaa keskimääräistä verensokeria noin 2–3 kuukauden ajalta.'],
    };
    logo(sheet.newPage(), '#0d7377').put(h.laboratory, 78, { bold: true, size: 14, colour: '#0d7377', dy: 6 });
    sheet.put('1/1', 555, RIGHT).down(2.8).line('Laboratoriotulokset', 40, { bold: true, size: 16 });
    blocks(
      sheet,
      [
        [
          40,
          [
            ['Asiakas:', h.name],
            ['Henkilötunnus:', h.id],
            ['Lähettäjä:', 'LL Tohtori Tekaistu'],
          ],
        ],
        [
          320,
          [
            ['Näyte otettu:', `${h.collected} klo ${h.time.replace(':', '.')}`],
            ['Tulokset valmistuneet:', h.reported],
            ['Lähetenumero:', h.reportId],
          ],
        ],
      ],
      { bold: false },
    );
    sheet.line('Paasto: kyllä, 12 tuntia').down(0.6);
    table(headings(sheet, columns, { size: 8.5 }).rule(), columns, sections, {
      band: '#e3f1f1',
      titleX: 44,
      after: notesUnder(sheet, notes, 54, { size: 8, colour: '#444' }),
    });
    sheet
      .down(0.7)
      .paragraph(
        'Viitearvot on laadittu niin, että noin 95 % terveiden tuloksista asettuu niiden sisään. Pieni poikkeama ei siis aina merkitse sairautta. Lääkäri arvioi tulokset yhdessä oireidesi ja lääkityksesi kanssa.',
      );
    footer(sheet, 52, () => {
      sheet
        .rule()
        .cells(
          [40, 200, 340, 465],
          [h.laboratory, 'Satukatu 1, 00000 Tarula', 'Ajanvaraus 000 0000', 'Y-tunnus 0000000-0'],
          SMALL,
        );
    });
  },
};

export const FINLAND = [county, clinic];
