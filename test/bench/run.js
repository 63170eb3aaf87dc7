// `core` sets the main workloads against their targets and a floor, and `routes` drives every route.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { ENGINE } from '../support/database.js';
import { CONNECTIONS } from './load.js';

const PARTS = ['core', 'routes', 'scale', 'release'];

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    residents: { type: 'string', default: '100000' },
    records: { type: 'string', default: '300' },
    requests: { type: 'string', default: '600' },
    seconds: { type: 'string', default: '3' },
    resources: { type: 'string', default: '1000000' },
    events: { type: 'string', default: '5000000' },
    only: { type: 'string', default: '' },
    against: { type: 'string' },
  },
});
const { only, against, ...numbers } = options;
for (const [name, value] of Object.entries(numbers)) {
  if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} must be a whole number above 0.`);
  numbers[name] = Number(value);
}
if (positionals.some((part) => !PARTS.includes(part))) throw new Error(`The parts are ${PARTS.join(', ')}.`);

console.log(`${ENGINE}, ${CONNECTIONS} connections, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const part of positionals.length > 0 ? positionals : ['core', 'routes']) {
  const { measure } = await import(`./${part}.js`);
  const misses = await measure({ ...numbers, against, only: new RegExp(only) });
  console.log(misses.length > 0 ? `\nMissed: ${misses.join('; ')}` : '\nEvery target is met.');
  if (misses.length > 0) process.exitCode = 1;
}
