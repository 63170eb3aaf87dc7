// The offline SQL Server check: records the T-SQL of the end-to-end suite, then holds it to SQL Server's rules.
// It says nothing about locking or query plans.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ON_POSTGRES, ON_SQLITE } from '../e2e/by-database.js';
import { ROOT } from '../support/process.js';
import { faultsOf } from './rules.js';
import { shapesOf } from './shapes.js';

/** These make no query that the others do not, as the check of coverage would show. */
const RUN_ELSEWHERE = [
  'audit',
  'embedded-database',
  'encryption',
  'entities',
  'example',
  'fhir-links',
  'limits',
  'released-migrations',
  'running',
  'sql-server-faults',
  'workers',
];
const unrun = RUN_ELSEWHERE.filter((name) => ![...ON_SQLITE, ...ON_POSTGRES].includes(name));
if (unrun.length > 0) throw new Error(`CI would run these specs nowhere: ${unrun.join(', ')}`);

const folder = mkdtempSync(join(tmpdir(), 'rai-tsql-'));
const filesIn = (path, ending) =>
  readdirSync(path)
    .filter((name) => name.endsWith(ending))
    .map((name) => readFileSync(join(path, name), 'utf8'));

function parseFaults(shapes) {
  const directory = join(folder, 'sql');
  mkdirSync(directory);
  // The last one shows that the parser can refuse.
  const all = [...shapes, 'SELECT a FROM t LIMIT 1, 2 ON CONFLICT'];
  all.forEach((sql, index) => writeFileSync(join(directory, `${index}.sql`), `${sql}\n`));
  const options = [
    '--dialect',
    'tsql',
    '--templater',
    'raw',
    '--rules',
    'L001,LT01',
    '--format',
    'json',
    '--processes',
    '2',
  ];
  const { stdout, error } = spawnSync('sqlfluff', ['lint', ...options, directory], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (error) throw new Error('sqlfluff is needed to parse the T-SQL. Install it: apt-get install sqlfluff');
  const refused = JSON.parse(stdout.slice(stdout.indexOf('[{')))
    .filter(({ violations }) => violations.some(({ code }) => code === 'PRS' || code === 'LXR'))
    .map(({ filepath }) => all[/(\d+)\.sql$/.exec(filepath)[1]]);
  if (!refused.includes(all.at(-1))) return ['sqlfluff accepted a statement that is not T-SQL'];
  return refused.filter((sql) => sql !== all.at(-1)).map((sql) => `does not parse: ${sql}`);
}

/** A query that the suite never made was never checked. */
function unreachedQueries() {
  const calls = new Map();
  for (const [place, count] of filesIn(folder, '.calls').flatMap((text) => JSON.parse(text))) {
    calls.set(place, (calls.get(place) ?? 0) + count);
  }
  if (calls.size === 0) return ['no coverage was recorded'];
  return [...calls].filter(([, count]) => count === 0).map(([place]) => `never run, so never checked: ${place}`);
}

try {
  const jest = [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    'node_modules/jest/bin/jest.js',
    'test/e2e',
    `--testPathIgnorePatterns=/(${RUN_ELSEWHERE.join('|')}).spec`,
  ];
  const suite = spawnSync(process.execPath, jest, {
    cwd: ROOT,
    stdio: 'inherit',
    env: { ...process.env, TEST_TSQL_LOG: folder },
  });
  const statements = [...new Set(filesIn(folder, '.ndjson').join('').split('\n').filter(Boolean))].map((line) =>
    JSON.parse(line),
  );
  const shapes = [...new Set(statements.flatMap(({ sql }) => shapesOf(sql)))];
  const faults = [...faultsOf(statements), ...parseFaults(shapes), ...unreachedQueries()];
  for (const fault of new Set(faults)) console.error(fault);
  console.log(`T-SQL: ${statements.length} statements of ${shapes.length} shapes checked, ${faults.length} faults.`);
  process.exitCode = suite.status === 0 && faults.length === 0 ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
