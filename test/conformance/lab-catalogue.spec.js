import { readFileSync } from 'node:fs';
import { TESTS } from '../../dist/libs/lab/src/catalogue/catalogue.js';
import { measureOf } from '../../dist/libs/lab/src/catalogue/measure.js';
import { testData } from './test-data.js';

const inProject = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

const LOINC = new Map(
  readFileSync(testData('loinc/top2000.tsv'), 'utf8')
    .split('\n')
    .map((line) => line.split('\t').slice(0, 2)),
);
const NEWER = JSON.parse(inProject('libs/lab/src/catalogue/data/newer-codes.json')).flatMap(({ variants }) =>
  variants.map(({ code }) => code),
);
const ROWS = TESTS.flatMap(({ specimen, variants }) => variants.map((variant) => ({ specimen, ...variant })));

/** The kinds of unit that each property can have. The first that a name matches counts. */
const PROPERTIES = [
  // In the old "g%" sense, MCHC is printed as a percentage.
  [/corpuscular hemoglobin concentration/, ['g/L', 'fraction']],
  [/\[Mass\/volume\]/, ['g/L']],
  [/\[Moles\/volume\]/, ['mol/L']],
  [/\[Units\/volume\]/, ['U/L', "[GPL'U]/L", "[MPL'U]/L", "{Ehrlich'U}/L"]],
  [/^Renin/, ['g/L/h']],
  [/\[Enzymatic activity\/volume\]/, ['U/L']],
  [/\[#\/volume\]/, ['/L', '{copies}/L']],
  [/\[#\/area\].*high power/, ['/[HPF]']],
  [/\[#\/area\].*low power/, ['/[LPF]']],
  [/\[Mass\/time\]/, ['g/(24.h)', 'g/s']],
  [/\[Moles\/time\]/, ['mol/(24.h)']],
  [/\[Mass\/mass\]/, ['g/g']],
  [/\[Partial pressure\]/, ['Pa']],
  [/\[Entitic volume\]/, ['L']],
  [/\[Entitic mass\]/, ['g']],
  [/\[Titer\]/, ['{titer}']],
  [/\[(Presence|Identifier|Type|interpretation)\]|^(Color|Appearance) of| identified /i, ['words']],
  [/Creatinine \[Ratio\]/, ['g/mol']],
  [/ratio\]/i, ['number', 'fraction', 'g/g']],
  [/Ag Free\/Prostate/, ['number', 'fraction']],
  [/IFCC/, ['mol/mol']],
  [/^Glomerular|renal clearance/, ['L/s', 'L/s/{1.73_m2}']],
  [/Fraction\]|\/100 |\.total|actual\/\??normal|saturation|Fractional|FIO2|uptake|Large\/|Androgen/i, ['fraction']],
  [/^(pH|INR|Specific gravity) |free index/, ['number']],
  [/^Anion gap/, ['mol/L', 'number']],
  [/^Base excess/, ['mol/L']],
  [/^Body weight/, ['g']],
  [/^Body height/, ['cm']],
  [/^Osmolality/, ['osm/g']],
  [/^Volume of/, ['L', 'L/(24.h)']],
  [/sedimentation rate/, ['mm/h']],
  [/ time |^dRVVT/, ['s']],
];

/** The catalogue's specimens that each of LOINC's can be. Cells and clotting, whose names often give none, are blood. */
const SYSTEMS = [
  [/24 hour Urine/, ['urine24h']],
  [/Urine/, ['urine']],
  [/Cerebral spinal fluid/, ['csf']],
  [/Dried blood spot/, ['dried']],
  [/Stool/, ['stool']],
  [/Arterial blood/, ['arterial']],
  [/Venous blood/, ['venous']],
  [/Unspecified specimen|Respiratory specimen|Throat|Wound|^Body [wh]eight/, ['other']],
  [/in (Serum|Plasma)|of Serum|^Glomerular|Cockcroft/, ['serum']],
  [/Blood|Capillary blood|Platelet poor plasma|^Erythrocyte|Reticulocytes|^dRVVT|^Prothrombin|FIO2/, ['blood']],
];

const allowedBy = (rules, display) => rules.find(([pattern]) => pattern.test(display))?.[1] ?? [];

describe('the catalogue against the LOINC Top 2000', () => {
  it("gives each code LOINC's name, unchanged", () => {
    const listed = ROWS.filter(({ code }) => !NEWER.includes(code));
    expect(listed.length).toBeGreaterThan(320);
    expect(listed.filter(({ code, display }) => LOINC.get(code) !== display)).toEqual([]);
  });

  it('keeps apart only codes that the table lacks', () => {
    expect(NEWER.filter((code) => LOINC.has(code))).toEqual([]);
  });

  it("measures each code in a unit of LOINC's property", () => {
    const kindOf = (unit) => (unit === undefined ? 'words' : measureOf(unit).kind);
    expect(ROWS.filter(({ display, unit }) => !allowedBy(PROPERTIES, display).includes(kindOf(unit)))).toEqual([]);
  });

  it("files each code under LOINC's specimen", () => {
    expect(ROWS.filter(({ display, specimen }) => !allowedBy(SYSTEMS, display).includes(specimen))).toEqual([]);
  });

  it('carries the notice word for word', () => {
    const notice = readFileSync(testData('loinc/LOINC_short_license.txt'), 'utf8').trim();
    expect(inProject('docs/LOINC_short_license.txt').trim()).toBe(notice);
    expect(inProject('docs/lab-codes.md').replace(/\n> /g, ' ')).toContain(notice);
  });
});
