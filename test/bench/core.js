// The five main workloads, each beside the floor, and the time and memory that a server takes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { asClient } from '../support/api.js';
import { createDatabase, ENGINE } from '../support/database.js';
import { memoryOf } from '../support/memory.js';
import { serve, UNLIMITED } from '../support/process.js';
import { byTurns, load, median } from './load.js';
import { byPatientAndCode, OBSERVATIONS, person, record, result, spreadOver } from './records.js';

const STARTS = 5;
const LIMITS = { 'Start to ready, ms': 3000, 'Memory when idle, MB': 200, 'Peak memory under load, MB': 400 };

/** The targets are for PostgreSQL. */
export const WORKLOADS = [
  {
    name: 'Read a Patient',
    target: 2200,
    shareOfFloor: 0.5,
    route: 'GET /fhir/Patient/{id}',
    request: (n, patient) => ({ ids: [patient] }),
  },
  {
    name: 'Search Observations by patient and code',
    target: 1200,
    route: 'GET /fhir/Observation',
    request: (n, patient) => ({ suffix: `?${byPatientAndCode(patient, n)}` }),
  },
  { name: 'Create a Patient', target: 720, route: 'POST /fhir/Patient', request: (n) => ({ body: person(n) }) },
  {
    name: 'Create an Observation',
    target: 720,
    route: 'POST /fhir/Observation',
    request: (n, patient) => ({ body: result(`Patient/${patient}`, n) }),
  },
  {
    name: 'Transaction of 1 Patient and 99 Observations',
    target: 2100,
    resources: 1 + OBSERVATIONS,
    route: 'POST /fhir',
    request: (n) => ({ body: record(n) }),
  },
];

/** Fills a server, and gives a function from a workload to its side of `byTurns`. */
export async function filled(url, token, records) {
  const answers = [];
  await load(url, { route: 'POST /fhir', request: (n) => ({ token, body: record(n) }), answers }, 0, records);
  const patient = spreadOver(answers.map(({ entry }) => entry[0].response.location.split('/')[1]));
  const found = [];
  const { route, request } = WORKLOADS[1];
  await load(url, { route, request: (n) => ({ token, ...request(n, patient(n)) }), answers: found }, 0, 1);
  if (found[0].entry.length !== 11) throw new Error(`The search has ${found[0].entry.length} hits.`);
  return (workload) => ({
    url,
    route: workload.route,
    request: (n) => ({ token, ...workload.request(n, patient(n)) }),
  });
}

async function restarts(env) {
  const [times, sizes] = [[], []];
  for (let start = 0; start < STARTS; start++) {
    const began = performance.now();
    const server = await serve(env);
    times.push(performance.now() - began);
    await sleep(1500);
    sizes.push(memoryOf(server.pid).now);
    await server.stop();
  }
  return [median(times), median(sizes)];
}

export async function measure({ records, seconds, only }) {
  const database = await createDatabase();
  const env = { ...database.env, ...UNLIMITED };
  const floor = fork(new URL('floor.js', import.meta.url), { env: database.env });
  let server;
  try {
    const [floorUrl] = await once(floor, 'message');
    server = await serve(env, { keepsLog: false });
    const { token } = await asClient(server.url);
    const sides = [await filled(server.url, token, records), await filled(floorUrl, token, records)];
    // Left to autovacuum, it would run in the middle of some workload.
    if (ENGINE === 'postgres') await database.query('VACUUM ANALYZE');

    const misses = [];
    console.log(`\n${records * (1 + OBSERVATIONS)} resources; the median of three turns of ${seconds} s\n`);
    console.log(
      '| Workload | A second | p99 ms | Floor | Share | Target |\n| --- | ---: | ---: | ---: | ---: | ---: |',
    );
    for (const workload of WORKLOADS.filter(({ name }) => only.test(name))) {
      const { name, target, shareOfFloor = 0, resources = 1 } = workload;
      const runs = await byTurns(
        sides.map((side) => side(workload)),
        seconds,
      );
      const [rate, least] = runs.map(({ perSecond }) => Math.round(perSecond * resources));
      const share = `${Math.round((100 * rate) / least)}%`;
      console.log(`| ${name} | ${rate} | ${Math.round(runs[0].p99)} | ${least} | ${share} | ${target} |`);
      if (ENGINE === 'postgres' && rate < target) misses.push(name);
      if (ENGINE === 'postgres' && rate < shareOfFloor * least) misses.push(`${name}, against the floor`);
    }

    const { peak } = memoryOf(server.pid);
    await server.stop();
    const figures = [...(await restarts(env)), peak];
    console.log('\n| | Measured | Target |\n| --- | ---: | ---: |');
    for (const [index, [name, most]] of Object.entries(LIMITS).entries()) {
      console.log(`| ${name} | ${Math.round(figures[index])} | ${most} |`);
      if (figures[index] > most) misses.push(name);
    }
    return misses;
  } finally {
    floor.kill();
    await server?.stop();
    await database.drop();
  }
}
