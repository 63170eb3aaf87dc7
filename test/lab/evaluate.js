import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { codingOf } from '../../dist/libs/lab/src/catalogue/index.js';
import { closeReaders, readPages } from '../../dist/libs/lab/src/pages/read-pages.js';
import { extractionOf } from '../../dist/libs/lab/src/reading/report.js';
import { verdictOf } from '../../dist/libs/lab/src/reading/verdict.js';
import { testData } from '../conformance/test-data.js';
import { score } from './score.js';
import { SETS } from './sets.js';
import { detailsOf, markdownOf, missedTargets, QUALITIES, THRESHOLDS, totalsOf } from './summary.js';

const HELP = `Usage: node test/lab/evaluate.js [options]

Measures how the built project reads lab reports, and exits with 1 if it misses a target: 98% of rows right in value,
unit and code on text PDFs, 95% on clean scans, no bad fax approved, and nothing wrong approved in any set.

  --set LIST      Of public, development (default: both)
  --held-out      Add the layouts that are kept out of development. With --set held-out, run them alone
  --quality LIST  Of text, scan, fax (default: all)
  --name TEXT     Only reports whose name contains this
  --seed TEXT     Other patients, values and noise for generated reports (default: 1)
  --verbose       List each wrong, missed and spurious row with its doubts
  --cache DIR     Keep the pages that were read. Empty it when the reading of pages changes
  --save DIR      Write each report's file there, to look at
  --help

RAI_TEST_DATA is the folder of public test data.`;

/** Fixed, as the day decides which readings of a date lie in the future. */
const TODAY = '2026-12-20';
const SIGNATURES = { '%P': 'pdf', BM: 'bmp', II: 'tiff', MM: 'tiff', '\x89P': 'png', '\xff\xd8': 'jpg' };

function refuse(message) {
  console.error(`${message} See --help.`);
  process.exit(2);
}

function readOptions() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
  const options = { set: text, quality: text, name: text, seed: text, cache: text, save: text };
  try {
    return parseArgs({ options: { ...options, 'held-out': flag, verbose: flag, help: flag } }).values;
  } catch (error) {
    return refuse(`${error.message}.`);
  }
}

function chosen(list, known) {
  const unknown = list.split(',').find((name) => !Object.hasOwn(known, name));
  if (unknown !== undefined) refuse(`"${unknown}" is not one of ${Object.keys(known).join(', ')}.`);
  return list.split(',');
}

/** A mistyped code in the truth would pass for a test that the catalogue lacks. */
function checkCodes(reports) {
  const table = new Set(readFileSync(testData('loinc/top2000.tsv'), 'utf8').match(/^\d+-\d/gm));
  const codes = reports.flatMap(({ truth }) => truth.rows.flatMap(({ listedCodes }) => listedCodes));
  const unknown = new Set(codes.filter((code) => !table.has(code)));
  if (unknown.size) throw new Error(`The truth has codes that the LOINC table lacks: ${[...unknown].join(', ')}`);
}

function keep(folder, name, content) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), content);
}

async function evaluate(report, { cache, save }) {
  const bytes = await report.bytes();
  if (save) keep(save, `${report.name}-${report.quality}.${SIGNATURES[bytes.toString('latin1', 0, 2)]}`, bytes);
  const key = `${report.name}-${createHash('sha256').update(bytes).digest('hex').slice(0, 16)}.json`;
  const isCached = cache && existsSync(join(cache, key));
  const start = performance.now();
  const pages = isCached ? JSON.parse(readFileSync(join(cache, key))) : await readPages(bytes, { seconds: 600 });
  const extraction = extractionOf(pages, { today: TODAY });
  const seconds = isCached ? undefined : (performance.now() - start) / 1000;
  if (cache && !isCached) keep(cache, key, JSON.stringify(pages));
  return {
    ...report,
    ...score(report.truth, extraction, (code, unit) => codingOf(code, unit) !== undefined),
    status: verdictOf(extraction, THRESHOLDS).status,
    issues: extraction.issues,
    pages: pages.length,
    seconds,
  };
}

const options = { set: 'public,development', quality: 'text,scan,fax', name: '', seed: '1', ...readOptions() };
if (options.help) {
  console.log(HELP);
  process.exit(0);
}
const [sets, qualities] = [new Set(chosen(options.set, SETS)), chosen(options.quality, QUALITIES)];
if (options['held-out']) sets.add('held-out');
else if (sets.has('held-out')) refuse('The held-out layouts run only with --held-out.');

const missed = [];
let count = 0;
try {
  for (const set of sets) {
    const all = await SETS[set].reports(options.seed);
    checkCodes(all);
    const [columns, details] = [{}, []];
    for (const quality of qualities) {
      const scored = [];
      for (const report of all.filter((each) => each.quality === quality && each.name.includes(options.name))) {
        scored.push(await evaluate(report, options));
      }
      if (!scored.length) continue;
      count += scored.length;
      columns[quality] = totalsOf(scored);
      details.push(...scored.map(detailsOf));
      missed.push(...missedTargets(quality, columns[quality]).map((miss) => `- ${set}, ${quality}. ${miss}`));
    }
    if (!details.length) continue;
    console.log(`## ${SETS[set].title}\n\n${markdownOf(columns)}\n`);
    if (options.verbose) console.log(`${details.join('\n')}\n`);
  }
} finally {
  await closeReaders();
}
if (!count) refuse('No report matches.');
console.log(missed.length ? `## Missed targets\n\n${missed.join('\n')}` : 'These reports meet every target.');
process.exitCode = missed.length ? 1 : 0;
