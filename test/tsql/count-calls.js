// Notes how often this process calls each function of a repository or a migration, for run.js to sum up.
import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector';
import { join } from 'node:path';

const { TEST_TSQL_LOG } = process.env;
const QUERYING_FILE = /\/dist\/(.*\.(?:repository|migration)\.js)$/;

const session = new Session();
session.connect();
session.post('Profiler.enable');
session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: false });

let takes = 0;

// Taking the counts resets them. A process that runs several commands may be killed during a later one.
const writeCounts = () =>
  session.post('Profiler.takePreciseCoverage', (_, { result }) => {
    const calls = result.flatMap(({ url, functions }) => {
      const file = QUERYING_FILE.exec(url)?.[1];
      if (!file) return [];
      return functions
        .filter(({ functionName }) => !functionName.startsWith('_ts_'))
        .map(({ functionName, ranges: [{ startOffset, count }] }) => [
          `${file} ${functionName || 'a function'} at character ${startOffset}`,
          count,
        ]);
    });
    writeFileSync(join(TEST_TSQL_LOG, `${process.pid}-${takes++}.calls`), JSON.stringify(calls));
  });
process.on('beforeExit', writeCounts).on('exit', writeCounts);
