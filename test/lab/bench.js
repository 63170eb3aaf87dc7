import { closeReaders, readPages } from '../../dist/libs/lab/src/pages/read-pages.js';
import { extractionOf } from '../../dist/libs/lab/src/reading/report.js';
import { labPdf } from './generate.js';
import { randomOf } from './random.js';
import { cleanScan } from './scan.js';

const RUNS = 3;
const ROWS_ON_PAGE = 30;
const TESTS = [
  ['Sodium', 'mmol/L', 136, 145, 0],
  ['Potassium', 'mmol/L', 3.5, 5.1, 1],
  ['Chloride', 'mmol/L', 98, 107, 0],
  ['Glucose', 'mg/dL', 70, 99, 0],
  ['Creatinine', 'mg/dL', 0.6, 1.3, 2],
  ['Calcium', 'mg/dL', 8.6, 10.2, 1],
  ['Albumin', 'g/dL', 3.5, 5, 1],
  ['Hemoglobin', 'g/dL', 12, 16, 1],
  ['Hematocrit', '%', 36, 48, 1],
  ['Alkaline Phosphatase', 'U/L', 44, 121, 0],
];

const random = randomOf('bench');

function reportOf(pages) {
  const rows = Array.from({ length: pages * ROWS_ON_PAGE }, (_, index) => {
    const [name, unit, low, high, places] = TESTS[index % TESTS.length];
    const range = `${low.toFixed(places)}-${high.toFixed(places)}`;
    return { name, unit, range, value: random.between(low, high).toFixed(places) };
  });
  const patient = { name: 'Testa Example', id: 'T0001', birthDate: '1940-02-21' };
  return labPdf({ patient, laboratory: 'Example Laboratory', reportId: 'B0001', date: '2026-03-17', rows });
}

/** The median of several runs after one to warm up. A run that reads too little would be fast for nothing. */
async function timed(bytes, pageCount) {
  const runs = [];
  for (let run = 0; run <= RUNS; run++) {
    const [start, used] = [performance.now(), process.cpuUsage()];
    const pages = await readPages(bytes, { seconds: 600 });
    const { results } = extractionOf(pages, { today: '2026-12-20' });
    const { user, system } = process.cpuUsage(used);
    runs.push({ seconds: (performance.now() - start) / 1000, cpu: (user + system) / 1e6 });
    const isRead = pages.length === pageCount && pages.every(({ words }) => words.length >= 4 * ROWS_ON_PAGE);
    if (!isRead || results.length < TESTS.length) throw new Error('The report was not read in full.');
  }
  return runs.slice(1).sort((a, b) => a.seconds - b.seconds)[RUNS >> 1];
}

const scan = await cleanScan(await reportOf(1), { format: 'jpeg', dpi: 300, turn: 0 }, random);
const CASES = [
  ['Text PDF of 10 pages and 300 rows', await reportOf(10), 10, 1],
  ['Scanned page of 30 rows, 300 dpi', scan, 1, 5],
];

console.log('| Reading, when warm | Time | CPU time | Target |\n| --- | ---: | ---: | --- |');
try {
  for (const [title, bytes, pageCount, target] of CASES) {
    const { seconds, cpu } = await timed(bytes, pageCount);
    const outcome = `under ${target} s: ${seconds < target ? 'met' : 'missed'}`;
    console.log(`| ${title} | ${seconds.toFixed(2)} s | ${cpu.toFixed(2)} s | ${outcome} |`);
    if (seconds >= target) process.exitCode = 1;
  }
} finally {
  await closeReaders();
}
