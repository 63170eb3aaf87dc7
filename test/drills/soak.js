// Ten minutes of mixed writes and reads, during which memory must level off.
import { setTimeout as sleep } from 'node:timers/promises';
import { memoryOf } from '../support/memory.js';
import { isSuccess, send } from './drill.js';
import { reconcile } from './reconcile.js';
import { Writers } from './writers.js';

const MINUTES = 10;
/** From the third minute to the last. */
const MAX_GROWTH = 1.1;
/** The mass-read guard keeps the ids that a caller has read, up to an allowance that the drills lift. */
const RESIDENTS_READ = 1000;

const READS = [
  (id) => `/v2/resident/${id}`,
  (id) => `/v2/resident/${id}/cases`,
  (id) => `/v2/audit-events?resident_id=${id}`,
  (id) => `/fhir/Patient/${id}/$everything`,
  (id) => `/fhir/Observation?patient=${id}&_sort=-date`,
  () => '/metrics',
];

export async function run(drill) {
  const site = await drill.site({ RAI_OUTBOUND_ALLOW: '127.0.0.1' });
  const writers = await Writers.on(drill, site);
  writers.start(() => site.server.url);
  drill.atEnd(() => writers.stop());
  for (let made = 0; made < RESIDENTS_READ; made += 100) await writers.until(100, ({ kind }) => kind === 'update');
  const ids = writers.told.flatMap(({ kind, about }) => (kind === 'update' ? about : []));
  let reads = 0;
  const reading = (async () => {
    for (; !writers.isStopped; reads++) {
      const answer = await send(site.system, 'GET', drill.random.pick(READS)(drill.random.pick(ids)));
      drill.expect(isSuccess(answer), `A read was answered ${answer.status}: ${answer.text}`);
    }
  })();

  const means = [];
  for (let minute = 0; minute < MINUTES; minute++) {
    let sum = 0;
    for (let second = 0; second < 60; second++) sum += await sleep(1000).then(() => memoryOf(site.server.pid).now);
    means.push(Math.round(sum / 60));
  }
  await Promise.all([writers.stop(), reading]);
  drill.expect(means.at(-1) <= MAX_GROWTH * means[2], 'Memory goes on growing.');
  drill.expect(writers.told.every(isSuccess), 'A write failed.');
  await reconcile(drill, site, site.server, writers);
  return `${writers.summary}; ${reads} reads; MB in each minute: ${means.join(' ')}.`;
}
