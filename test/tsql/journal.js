// The files through which the stand-in and the tests talk.
// TEST_TSQL_LOG names the folder for each distinct statement, which run.js checks.
// TEST_TSQL_TRACE puts every round trip in the data folder, takes faults from there, and turns polling off.
import { appendFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Recurring } from '../../dist/libs/platform/src/time/recurring.js';

const { TEST_TSQL_LOG, TEST_TSQL_TRACE, RAI_DATA_DIR } = process.env;
const recorded = new Set();

if (TEST_TSQL_LOG) await import('./count-calls.js');
// Only the timers are stopped. Background work that a request starts still runs, and is traced.
if (TEST_TSQL_TRACE) Recurring.prototype.start = () => undefined;

export function recordStatement({ types, values, ...rest }) {
  if (!TEST_TSQL_LOG) return;
  const bracketed = values.some((value) => /^%.*\[/s.test(value)) || undefined;
  const line = JSON.stringify({ ...rest, parameters: types.length, types: [...new Set(types)].sort(), bracketed });
  if (recorded.has(line)) return;
  recorded.add(line);
  appendFileSync(join(TEST_TSQL_LOG, `${process.pid}.ndjson`), `${line}\n`);
}

export function recordRoundTrip(trip) {
  if (TEST_TSQL_TRACE) appendFileSync(join(RAI_DATA_DIR, 'round-trips.log'), `${JSON.stringify(trip)}\n`);
}

/** Gives the fault that a test has left for a request that contains its `match`. It strikes once, unless it `stays`. */
export function takeFault(sql) {
  const path = join(RAI_DATA_DIR, 'fault.json');
  if (!TEST_TSQL_TRACE || !existsSync(path)) return undefined;
  const fault = JSON.parse(readFileSync(path, 'utf8'));
  if (!sql.includes(fault.match)) return undefined;
  if (!fault.stays) rmSync(path);
  return fault;
}
