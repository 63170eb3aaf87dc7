// The five main workloads on this checkout and on another, by turns in one run, as ratios.
import { join } from 'node:path';
import { asClient } from '../support/api.js';
import { createDatabase, ENGINE } from '../support/database.js';
import { ROOT, serve, UNLIMITED } from '../support/process.js';
import { filled, WORKLOADS } from './core.js';
import { byTurns } from './load.js';

const MIN_RATIO = 0.8;

export async function measure({ records, seconds, only, against }) {
  if (!against) throw new Error('Name a built checkout of the release: --against FOLDER');
  const ends = [];
  try {
    const sides = [];
    for (const checkout of [ROOT, against]) {
      const database = await createDatabase();
      ends.unshift(() => database.drop());
      const command = [process.execPath, join(checkout, 'apps/cli/bin/rai.js')];
      const server = await serve({ ...database.env, ...UNLIMITED }, { command, keepsLog: false });
      ends.unshift(() => server.stop());
      sides.push(await filled(server.url, (await asClient(server.url)).token, records));
      if (ENGINE === 'postgres') await database.query('VACUUM ANALYZE');
    }
    const misses = [];
    console.log('\n| A second | This checkout | The other | Ratio |\n| --- | ---: | ---: | ---: |');
    for (const workload of WORKLOADS.filter(({ name }) => only.test(name))) {
      const runs = await byTurns(
        sides.map((side) => side(workload)),
        seconds,
        5,
      );
      const [ours, theirs] = runs.map(({ perSecond }) => Math.round(perSecond * (workload.resources ?? 1)));
      console.log(`| ${workload.name} | ${ours} | ${theirs} | ${(ours / theirs).toFixed(2)} |`);
      if (ours / theirs < MIN_RATIO) misses.push(workload.name);
    }
    return misses;
  } finally {
    for (const end of ends) await end();
  }
}
