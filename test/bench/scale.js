// Sets a large database, with a long audit log, against one of a tenth of its size with none.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { asClient } from '../support/api.js';
import { createDatabase, ENGINE } from '../support/database.js';
import { factories } from '../support/factories.js';
import { fhirOf, referenceOf } from '../support/fhir.js';
import { serve, UNLIMITED } from '../support/process.js';
import { seedLog } from './audit-seed.js';
import { byTurns } from './load.js';
import { byPatientAndCode, nameOf, OBSERVATIONS, result, spreadOver } from './records.js';
import { seed } from './seed.js';

const [MAX_SLOWING, MAX_P99, MAX_MILLISECONDS] = [1.5, 200, 2000];
const LARGE_TABLES = /^(fhir_(resource|term|range)|audit_(event|resident))$/;

const own = (suffix) => (row) => ({ ids: [row.resident], suffix });
const search = (query) => (row, n) => ({ suffix: `?${query(row.resident, n)}` });
const newest = search((id) => `patient=${id}&category=laboratory&_sort=-date&_count=10`);
const lastN = search((id) => `patient=${id}&category=laboratory`);
const limited = (row, n, nurse) => ({ ...search(byPatientAndCode)(row, n), token: nurse });

/** Those that are bound to a patient must not slow down. */
const WORKLOADS = [
  ['GET /fhir/Patient/{id}', own()],
  ['GET /fhir/Observation', search(byPatientAndCode), 'patient and code'],
  ['GET /fhir/Observation', limited, 'the same, limited role'],
  ['GET /fhir/Observation', newest, "a patient's newest 10"],
  ['GET /fhir/Observation/$lastn', lastN],
  ['GET /fhir/Patient/{id}/$everything', own()],
  ['POST /fhir/Observation', (row, n) => ({ body: result(`Patient/${row.resident}`, n) })],
  ['GET /v2/resident/{id}', own()],
  ['GET /v2/resident/{id}/cases/assessment', own('?latest=1')],
  ['GET /v2/resident/{id}/scales', own()],
  ['GET /v2/resident/{id}/access-report', own(), 'not bound'],
  ['GET /v2/residents', () => ({}), 'not bound'],
  ['POST /v2/resident/_search', (row, n) => ({ body: { lastname: nameOf(n) } }), 'not bound'],
  ['GET /v2/audit-events', () => ({}), 'not bound'],
];

async function prepared(database, resources, events) {
  const { rows, provider } = await seed(database.env, Math.round(resources / (OBSERVATIONS + 2)), OBSERVATIONS);
  const residents = rows.map(({ resident }) => resident);
  if (events) await seedLog(database.env, events, residents);
  const plans = `--import=${new URL('sqlite-plans.js', import.meta.url)}`;
  const env = { ...database.env, ...UNLIMITED, ...(ENGINE === 'sqlite' && { NODE_OPTIONS: plans }) };
  const server = await serve(env, { keepsLog: false });
  const system = await asClient(server.url);
  const nurse = await factories(system).signedIn(['nurse', provider]);
  const row = spreadOver(rows);
  const side = ([route, request]) => ({
    route,
    url: server.url,
    request: (n) => ({ token: system.token, ...request(row(n), n, nurse.token) }),
  });
  return { server, side, erase: () => erasure(system, residents.at(-1)) };
}

/** How long it takes to erase a resident who has a scan, which another's record might link to as well. */
async function erasure(api, resident) {
  const fhir = fhirOf(api);
  const scan = await fhir.create({ resourceType: 'Binary', contentType: 'application/pdf' });
  await fhir.create({
    resourceType: 'DocumentReference',
    status: 'current',
    subject: { reference: `Patient/${resident}` },
    content: [{ attachment: { url: referenceOf(scan) } }],
  });
  const began = performance.now();
  await api.must('POST', `/v2/resident/${resident}/erase`, { reason: 'Benchmark' });
  return Math.round(performance.now() - began);
}

async function bytesOf(database, prefix, counted) {
  const sizes =
    ENGINE === 'postgres'
      ? 'SELECT relname AS owner, pg_total_relation_size(relid) AS bytes FROM pg_stat_user_tables'
      : 'SELECT tbl_name AS owner, pgsize AS bytes FROM dbstat JOIN sqlite_master USING (name) WHERE aggregate = 1';
  const [{ bytes }] = await database.query(
    `SELECT SUM(bytes) AS bytes FROM (${sizes}) sizes WHERE owner LIKE '${prefix}%'`,
  );
  const [{ total }] = await database.query(`SELECT COUNT(*) AS total FROM ${counted}`);
  return Math.round(bytes / total);
}

/** By large table, how often it has been read whole so far. */
async function scansOf(database) {
  if (ENGINE === 'sqlite') {
    const file = join(database.dataDir, 'scans.txt');
    const tables = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
    return new Map(tables.map((table) => [table, tables.filter((other) => other === table).length]));
  }
  // An idle connection reports its counts within ten seconds.
  await sleep(11_000);
  const rows = await database.query('SELECT relname, seq_scan FROM pg_stat_user_tables');
  return new Map(rows.map(({ relname, seq_scan }) => [relname, Number(seq_scan)]));
}

export async function measure({ resources, events, seconds, only }) {
  const databases = [await createDatabase(), await createDatabase()];
  const sites = [];
  try {
    sites.push(await prepared(databases[0], resources / 10));
    sites.push(await prepared(databases[1], resources, events));
    const [perResource, perEvent] = [
      await bytesOf(databases[1], 'fhir', 'fhir_resource'),
      await bytesOf(databases[1], 'audit', 'audit_event'),
    ];
    console.log(`\n${resources} resources of ${perResource} bytes, and ${events} audit events of ${perEvent} bytes\n`);
    // Otherwise the first workload would share the disk with gigabytes that seeding left unwritten.
    if (ENGINE === 'postgres') await databases[1].query('CHECKPOINT');
    execFileSync('sync');
    const before = await scansOf(databases[1]);

    const misses = [];
    console.log('| Workload | Small, a second | Large | Slowing | p99 ms | Longest ms |');
    console.log('| --- | ---: | ---: | ---: | ---: | ---: |');
    for (const workload of WORKLOADS) {
      const [route, , note] = workload;
      const name = note ? `${route} (${note})` : route;
      if (!only.test(name)) continue;
      const [small, large] = await byTurns(
        sites.map(({ side }) => side(workload)),
        seconds,
      );
      const slowing = small.perSecond / large.perSecond;
      const cells = [small.perSecond, large.perSecond, large.p99, large.longest].map(Math.round);
      console.log(`| ${[name, ...cells.toSpliced(2, 0, slowing.toFixed(2))].join(' | ')} |`);
      if (note !== 'not bound' && slowing > MAX_SLOWING) misses.push(`${name}, slowing`);
      if (large.p99 >= MAX_P99) misses.push(`${name}, p99`);
      if (large.longest >= MAX_MILLISECONDS) misses.push(`${name}, longest`);
    }

    const erasing = await sites[1].erase();
    console.log(`\nErasing a resident took ${erasing} ms.`);
    if (erasing >= MAX_MILLISECONDS) misses.push('erasing a resident');

    for (const [table, scans] of await scansOf(databases[1]))
      if (LARGE_TABLES.test(table) && scans > (before.get(table) ?? 0)) misses.push(`a plan reads all of ${table}`);
    return misses;
  } finally {
    await Promise.all(sites.map(({ server }) => server.stop()));
    await Promise.all(databases.map((database) => database.drop()));
  }
}
