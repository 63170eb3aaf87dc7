import { readdirSync, readFileSync } from 'node:fs';
import { testData } from '../conformance/test-data.js';
import { pdfOf } from './generate.js';
import { ENGLISH_FORMS } from './layouts/english-forms.js';
import { ENGLISH } from './layouts/english.js';
import { FINNISH_FORMS } from './layouts/finnish-forms.js';
import { FINNISH } from './layouts/finnish.js';
import { LISTINGS } from './layouts/listings.js';
import { RECORD_SYSTEMS } from './layouts/record-systems.js';
import { SPANISH_METHODS } from './layouts/spanish-methods.js';
import { SPANISH } from './layouts/spanish.js';
import { codesOf, linesOf } from './listing.js';
import { randomOf } from './random.js';
import { reportOf } from './report.js';
import { badFax, cleanScan } from './scan.js';
import { Sheet } from './sheet.js';

const TRUTH = new URL('truth/', import.meta.url);
const TEXT_REPORTS = 3;
const DEVELOPMENT = [
  ENGLISH,
  SPANISH,
  FINNISH,
  RECORD_SYSTEMS,
  LISTINGS,
  ENGLISH_FORMS,
  SPANISH_METHODS,
  FINNISH_FORMS,
].flat();

/** The lengths share no factor, so that each format meets several resolutions and turns. */
const scannerOf = (index) => ({
  format: ['png', 'pdf', 'jpeg', 'bmp'][index % 4],
  dpi: [300, 200, 250][index % 3],
  turn: [0, 0, 90, 0, 180][index % 5],
});

function publicReports() {
  return readdirSync(TRUTH).map((file) => {
    const lines = linesOf(new URL(file, TRUTH));
    const { path, quality, ...fields } = Object.fromEntries(lines.filter((cells) => cells.length === 2));
    const rows = lines
      .filter((cells) => cells.length > 2)
      .map(([name, value, unit, codes]) => ({ name, value, unit, ...codesOf(codes.match(/\S+/g) ?? []) }));
    const bytes = () => readFileSync(testData(`lab-reports/${path}`));
    return { name: file.replace('.txt', ''), quality, truth: { fields, rows }, bytes };
  });
}

/** Text costs no OCR, so a layout has several such reports. The first is also scanned, and the second faxed. */
function generatedReports(layouts, seed) {
  return layouts.flatMap((layout, index) => {
    const random = (purpose) => randomOf(`${seed} ${layout.name} ${purpose}`);
    const texts = Array.from({ length: TEXT_REPORTS }, (_, number) => {
      const report = reportOf(layout, random(number));
      const bytes = () => pdfOf((doc) => layout.draw(new Sheet(doc, layout), report));
      return { name: `${layout.name}-${number + 1}`, quality: 'text', truth: report.truth, bytes };
    });
    const scan = async () => cleanScan(await texts[0].bytes(), scannerOf(index), random('scan'));
    const fax = async () => badFax(await texts[1].bytes(), random('fax'));
    return [...texts, { ...texts[0], quality: 'scan', bytes: scan }, { ...texts[1], quality: 'fax', bytes: fax }];
  });
}

/** `reports(seed)` gives each report's name, quality and truth, and a function for its bytes. */
export const SETS = {
  public: { title: 'Public sample reports (model-labelled)', reports: publicReports },
  development: {
    title: 'Generated reports, development layouts',
    reports: (seed) => generatedReports(DEVELOPMENT, seed),
  },
  'held-out': {
    title: 'Generated reports, held-out layouts',
    reports: async (seed) => generatedReports((await import('./held-out/index.js')).HELD_OUT, seed),
  },
};
