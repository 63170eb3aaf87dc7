// Notes how often this process calls each function of a repository or a migration, for run.js to sum up.
import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector';
import { join } from 'node:path';

const QUERYING_FILE = /\/dist\/(.*\.(?:repository|migration)\.js)$/;

const session = new Session();
session.connect();
session.post('Profiler.enable');
session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: false });

process.on('exit', () =>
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
    writeFileSync(join(process.env.TEST_TSQL_LOG, `${process.pid}.calls`), JSON.stringify(calls));
  }),
);
