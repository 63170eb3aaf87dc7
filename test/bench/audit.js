// Times the console's queries on a large audit log, and how long each keeps another caller waiting.
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { asClient } from '../support/api.js';
import { createDatabase, ENGINE } from '../support/database.js';
import { factories } from '../support/factories.js';
import { serve, UNLIMITED } from '../support/process.js';
import { DAY, seedLog, userOf } from './audit-seed.js';
import { seed } from './seed.js';

const TARGET_MILLISECONDS = 2000;
const RUNS = 5;

const { values: options } = parseArgs({
  options: { events: { type: 'string', default: '5000000' }, residents: { type: 'string', default: '2000' } },
});
for (const [name, value] of Object.entries(options))
  if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} must be a whole number above 0.`);

async function queriesOf(system, { rows, wards, homes, provider }) {
  const make = factories(system);
  const auditorOf = (organization) => make.signedIn(['auditor', organization]);
  const empty = await make.organization();
  const filters = [
    ['none', ''],
    ['resident', `resident_id=${rows[7].resident}`],
    ['user', `user_id=${userOf(7)}`],
    ['client, idle for half a year', 'client_id=old-ehr'],
    ['action', 'action=read'],
    ['outcome', 'outcome=denied'],
    ['alert', 'alert=emergency'],
    ['user, action and outcome', `user_id=${userOf(7)}&action=update&outcome=denied`],
    ['resident and user', `resident_id=${rows[7].resident}&user_id=${userOf(7)}`],
    ['action and outcome', 'action=read&outcome=success'],
    ['user and client that never meet', `user_id=${userOf(7)}&client_id=new-ehr`],
    ['role limited to a ward', '', await auditorOf(wards[0])],
    ['role limited to a home', '', await auditorOf(homes[0])],
    ['role limited to the provider', '', await auditorOf(provider)],
    ['role limited to a ward, and outcome', 'outcome=denied', await auditorOf(wards[0])],
    ['role limited to an empty ward', '', await auditorOf(empty.id)],
  ];
  return filters.map(([name, query, api = system]) => ({ name, query, api }));
}

async function timed({ url, token }, path) {
  const began = performance.now();
  const response = await fetch(url + path, { headers: { authorization: `Bearer ${token}` } });
  const body = await response.json();
  if (!response.ok) throw new Error(`${path}: ${response.status} ${body.detail}`);
  const endedEarly = Array.isArray(body) && body.length < 50 && response.headers.has('link');
  return { milliseconds: performance.now() - began, isCapped: endedEarly || body.is_partial };
}

const database = await createDatabase();
let server;
try {
  const began = Date.now();
  const data = await seed(database.env, Number(options.residents));
  await seedLog(
    database.env,
    Number(options.events),
    data.rows.map(({ resident }) => resident),
  );
  console.log(`${ENGINE}, ${options.events} events, seeded in ${Math.round((Date.now() - began) / 1000)} s`);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`);
  server = await serve({ ...database.env, ...UNLIMITED });
  const system = await asClient(server.url);
  const queries = await queriesOf(system, data);

  const waits = [];
  let isMeasuring = true;
  const bystander = (async () => {
    for (; isMeasuring; await sleep(50))
      waits.push((await timed(system, `/v2/resident/${data.rows[0].resident}`)).milliseconds);
  })();
  let slowest = 0;
  async function median(api, path) {
    const runs = [];
    for (let run = 0; run < RUNS; run++) runs.push(await timed(api, path));
    const { milliseconds, isCapped } = runs.sort((a, b) => a.milliseconds - b.milliseconds)[Math.floor(RUNS / 2)];
    slowest = Math.max(slowest, milliseconds);
    return `${Math.round(milliseconds)}${isCapped ? ' †' : ''}`;
  }

  const year = `from=${new Date(Date.now() - 366 * DAY).toISOString()}`;
  console.log('| Filter | Search | Chart of 7 days | Chart of a year |\n| --- | ---: | ---: | ---: |');
  for (const { name, query, api } of queries) {
    const cells = [];
    for (const path of ['?', '/activity?', `/activity?${year}&`])
      cells.push(await median(api, `/v2/audit-events${path}${query}`));
    console.log(`| ${name} | ${cells.join(' | ')} |`);
  }
  console.log(`\nMedians of ${RUNS}, in ms. † stopped at the cap, and said so.`);
  console.log(`Chain status: ${await median(system, '/v2/audit-chain')} ms`);
  console.log(`1,000 events of the stream: ${await median(system, '/v2/audit-events/stream?limit=1000')} ms`);
  const asked = Date.now();
  let chain = await system.must('POST', '/v2/audit-chain/verify');
  for (; chain.is_verifying; chain = await system.read('/v2/audit-chain')) await sleep(2000);
  console.log(`A full check on request: ${chain.status}, ${Math.round((Date.now() - asked) / 1000)} s`);
  isMeasuring = false;
  await bystander;
  waits.sort((a, b) => a - b);
  const [p50, p99, most] = [0.5, 0.99, 1].map((share) => Math.round(waits[Math.ceil(share * waits.length) - 1]));
  console.log(`Audited reads meanwhile: p50 ${p50} ms, p99 ${p99} ms, longest ${most} ms`);
  console.log(`The slowest median is ${slowest < TARGET_MILLISECONDS ? 'under' : 'over'} ${TARGET_MILLISECONDS} ms.`);
  process.exitCode = slowest < TARGET_MILLISECONDS ? 0 : 1;
} finally {
  await server?.stop();
  await database.drop();
}
