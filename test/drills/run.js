// Each drill mistreats servers of its own, and compares what their clients were told with what the database holds.
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { engineOf } from '../support/database.js';
import { Drill } from './drill.js';

const { TEST_DATABASE_URL: SERVER } = process.env;
const EMBEDDED = '';

/** The databases that each is run on, in its full and its short form. */
const DRILLS = {
  kill: { full: [EMBEDDED, SERVER], short: [EMBEDDED, SERVER] },
  outage: { full: [SERVER], short: [SERVER] },
  disk: { full: [EMBEDDED, SERVER], short: [EMBEDDED] },
  race: { full: [EMBEDDED, SERVER], short: [SERVER] },
  fuzz: { full: [EMBEDDED, SERVER], short: [SERVER] },
  limits: { full: [EMBEDDED], short: [EMBEDDED] },
  load: { full: [EMBEDDED, SERVER], short: [EMBEDDED] },
  soak: { full: [SERVER], short: [] },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { short: { type: 'boolean' }, seed: { type: 'string' }, on: { type: 'string' } },
});
const seed = Number(values.seed ?? randomInt(2 ** 31));
if (!Number.isInteger(seed)) throw new Error('--seed must be a whole number.');
if (positionals.some((name) => !DRILLS[name])) throw new Error(`The drills are ${Object.keys(DRILLS).join(', ')}.`);
if (values.on !== 'sqlite' && engineOf(SERVER) !== 'postgres')
  throw new Error('Set TEST_DATABASE_URL to a PostgreSQL server, or give --on sqlite.');

for (const name of positionals.length > 0 ? positionals : Object.keys(DRILLS)) {
  const serverUrls = DRILLS[name][values.short ? 'short' : 'full'].filter((url) => url !== undefined);
  for (const serverUrl of serverUrls.filter((url) => !values.on || engineOf(url) === values.on)) {
    const drill = new Drill({ seed, serverUrl, isShort: values.short });
    const { run } = await import(`./${name}.js`);
    const began = performance.now();
    const summary = await run(drill).catch((error) => void drill.faults.push(error.stack));
    await drill.end();
    const seconds = Math.round((performance.now() - began) / 1000);
    const verdict = drill.faults.length > 0 ? 'FAIL' : 'PASS';
    if (summary !== null)
      console.log(`${verdict} ${name} on ${drill.engine}, seed ${seed}, ${seconds} s. ${summary ?? ''}`);
    for (const fault of drill.faults.slice(0, 40)) console.log(`  ${fault}`);
    if (drill.faults.length > 0) process.exitCode = 1;
  }
}
