// One request holds up nobody: a nurse reads at a bedside while the heaviest requests run, under a cap on the heap.
import { setTimeout as sleep } from 'node:timers/promises';
import { request as dispatch } from 'undici';
import { asClient, times } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { factories } from '../support/factories.js';
import { bundleOf, concept, entry, observation, post } from '../support/fhir.js';
import { forgetPeak, memoryOf } from '../support/memory.js';
import { longNotes, SLOW_SEARCH } from '../support/slow-search.js';
import { bedside } from './bedside.js';
import { isSuccess, send } from './drill.js';

const HEAP_MEGABYTES = 384;
const BEDSIDE_MILLISECONDS = 200;
const MAX_GROWTH = 15;
const DOCUMENT_BYTES = 10_000_000;

const SIZES = {
  full: { observations: 2000, documents: 45, events: 30_000 },
  short: { observations: 200, documents: 3, events: 500 },
};

const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const about = ({ id }) => ({ subject: { reference: `Patient/${id}` } });
const transaction = (resources) =>
  bundleOf(
    'transaction',
    resources.map((one) => post(one)),
  );

/** Each costs what its resident's record costs. */
const SEARCHES = {
  'a chain into _has': (id) => `Observation?patient=${id}&patient._has:Observation:patient:code=2`,
  'a chain into _has that nothing meets': (id) => `Observation?patient=${id}&patient._has:Observation:patient:code=x`,
  'a chain into _has and a chain': (id) => `Observation?patient=${id}&patient._has:Observation:patient:patient.name=x`,
  'a _has through a long List': (id) => `Observation?patient=${id}&_has:List:item:status=current&_total=accurate`,
  'a _has and a chain through it': (id) => `Observation?patient=${id}&_has:List:item:item:Observation.code=x`,
  'a chain from the List': (id) => `List?item:Observation.patient=${id}&_summary=count`,
  'a sorted chain': (id) => `Observation?patient=${id}&patient._has:Observation:patient:code=2&_sort=-date,code`,
  'iterated includes': (id) =>
    `Observation?patient=${id}&code=2&_include=Observation:patient&_revinclude:iterate=List:item`,
  $lastn: (id) => `Observation/$lastn?patient=${id}`,
  $everything: (id) => `Patient/${id}/$everything?_count=50`,
};

/** A large answer is counted and dropped, as parsing it would take longer than the server does. */
async function download({ url, token }, path, json) {
  const {
    statusCode: status,
    headers,
    body,
  } = await dispatch(url + path, {
    method: json ? 'POST' : 'GET',
    headers: {
      authorization: `Bearer ${token}`,
      prefer: 'respond-async',
      ...(json && { 'content-type': 'application/json' }),
    },
    body: json && JSON.stringify(json),
  });
  let bytes = 0;
  for await (const part of body) bytes += part.length;
  return { status, headers, bytes };
}

async function residentWith(system, make, ward, count) {
  const resident = { id: (await make.case({ organization_id: ward.id })).resident_id };
  const items = [];
  for (let done = 0; done < count; done += 1000) {
    const results = list(Math.min(1000, count - done), (index) =>
      observation({
        ...about(resident),
        code: concept(String(index % 50), 'urn:drill'),
        effectiveDateTime: new Date(Date.UTC(2026, 0, 1, 0, done + index)).toISOString(),
      }),
    );
    const stored = await system.must('POST', '/fhir', transaction(results));
    items.push(
      ...stored.entry.map(({ response }) => ({ item: { reference: /Observation\/[^/]+/.exec(response.location)[0] } })),
    );
  }
  const listed = { resourceType: 'List', status: 'current', mode: 'working', ...about(resident), entry: items };
  await system.must('POST', '/fhir/List', listed);
  return resident;
}

export async function run(drill) {
  const sizes = SIZES[drill.isShort ? 'short' : 'full'];
  const site = await drill.site({ NODE_OPTIONS: `--max-old-space-size=${HEAP_MEGABYTES}` });
  const { server, system } = site;
  const make = factories(system);
  const [ward, emptyWard] = [await make.organization(), await make.organization()];
  const role = await make.role(['resident:read', 'record:read']);
  const [nurse, stranger] = [await make.signedIn([role.id, ward.id]), await make.signedIn([role.id, emptyWard.id])];
  const inBed = await residentWith(system, make, ward, 20);
  const small = await residentWith(system, make, ward, sizes.observations);
  const large = await residentWith(system, make, ward, sizes.observations * 10);
  const paths = [
    `/v2/resident/${inBed.id}`,
    `/fhir/Patient/${inBed.id}`,
    `/fhir/Observation?patient=${inBed.id}&_sort=-date&_count=5`,
    '/health/live',
  ];

  const during = bedside(drill);
  const lines = [];
  let slowest = 0;
  async function beside(name, work, { status = 200, on = server } = {}) {
    forgetPeak(on.pid);
    const { result, milliseconds, reads } = await during({ ...nurse, url: on.url }, paths, work);
    const longest = Math.round(Math.max(...reads.map((read) => read.milliseconds)));
    drill.expect(result.status === status, `${name} was answered ${result.status}: ${result.text?.slice(0, 300)}`);
    drill.expect(reads.every(isSuccess), `A bedside read failed during ${name}.`);
    // A busy machine slows both alike, so the short form asks only that reads go on during what takes long.
    const isServed = drill.isShort ? milliseconds < 1000 || reads.length > 3 : longest < BEDSIDE_MILLISECONDS;
    drill.expect(isServed, `During the ${milliseconds} ms of ${name}, a bedside read took ${longest} ms.`);
    slowest = Math.max(slowest, longest);
    lines.push(`| ${name} | ${milliseconds} | ${longest} | ${Math.round(memoryOf(on.pid).peak)} |`);
    return result;
  }

  let steepest = 0;
  for (const [name, search] of Object.entries(SEARCHES)) {
    const leastTime = async ({ id }) => {
      let least = Infinity;
      for (let round = 0; round < (drill.isShort ? 2 : 5); round++) {
        const began = performance.now();
        await download(nurse, `/fhir/${search(id)}`);
        least = Math.min(least, Math.round(performance.now() - began));
      }
      return least;
    };
    await beside(name, () => download(nurse, `/fhir/${search(large.id)}`));
    const [time, tenfoldTime] = [await leastTime(small), await leastTime(large)];
    drill.expect(
      tenfoldTime <= MAX_GROWTH * time + (drill.isShort ? 1000 : 0),
      `Ten times the data for ${name}: from ${time} to ${tenfoldTime} ms.`,
    );
    steepest = Math.max(steepest, tenfoldTime / time);
  }

  const merging = (action, source) => () =>
    send(system, 'POST', `/v2/resident/${small.id}/${action}`, {
      source_id: source.id,
      reason: 'A drill',
      ...(action === 'merge' && { confirm_different: true }),
    });
  await beside('a merge', merging('merge', large));
  await beside('an unmerge', merging('unmerge', large));
  await beside("a resident's export", () => download(system, `/v2/resident/${large.id}/export`));
  await times(20, async () => {
    for (let count = 0; count < sizes.events / 20; count++) await download(system, paths[0]);
  });
  await beside('an audit export', () => download(system, '/v2/audit-events/export?format=csv'));
  const entries = list(sizes.observations * 2, () => observation(about(small)));
  await beside('a large transaction', () => download(system, '/fhir', transaction(entries)));

  const filed = await residentWith(system, make, ward, 1);
  const documents = [];
  for (let count = 0; count < sizes.documents; count++) {
    const content = [{ attachment: { contentType: 'application/pdf', data: 'A'.repeat(DOCUMENT_BYTES) } }];
    const document = { resourceType: 'DocumentReference', status: 'current', ...about(filed), content };
    documents.push((await system.must('POST', '/fhir/DocumentReference', document)).id);
  }
  for (const [name, reader, path] of [
    ['the history of a nurse who reaches nobody', stranger, '_history?_count=1'],
    ['the history of large documents', nurse, 'DocumentReference/_history'],
    ['a search for them', nurse, `DocumentReference?patient=${filed.id}`],
    ['a sorted search for them', nurse, `DocumentReference?patient=${filed.id}&_sort=-_lastUpdated`],
    ['$everything with them', nurse, `Patient/${filed.id}/$everything`],
  ]) {
    const { bytes } = await beside(name, () => download(reader, `/fhir/${path}`));
    drill.expect(bytes < 2 * DOCUMENT_BYTES, `A page of ${name} has ${bytes} bytes.`);
  }
  await beside(
    'including them',
    () => download(nurse, `/fhir/Patient?_id=${filed.id}&_revinclude=DocumentReference:subject`),
    {
      status: drill.isShort ? 200 : 400,
    },
  );
  const reads = bundleOf(
    'batch',
    documents.map((id) => entry('GET', `DocumentReference/${id}`)),
  );
  await beside('a batch that reads them', () => download(nurse, '/fhir', reads));
  await beside("their resident's export", () => download(system, `/v2/resident/${filed.id}/export`));
  await beside('a bulk export', async () => {
    const { headers } = await download(system, '/fhir/$export');
    return eventually(async () => {
      const answer = await send({ ...system, url: '' }, 'GET', headers['content-location']);
      if (answer.status === 202 || answer.status === 429) throw new Error('The export does not end.');
      return answer;
    }, 300);
  });

  await system.must('POST', '/fhir', transaction(longNotes()));
  await drill.expectCleanStop(server);
  const impatient = await site.start({ RAI_DATABASE_SECONDS: '2' });
  const { text } = await beside(
    'a search that outlasts its deadline',
    () => send({ ...system, url: impatient.url }, 'POST', '/fhir/Observation/_search', SLOW_SEARCH),
    { status: 503, on: impatient },
  );
  drill.expect(/took too long/.test(text), `The deadline's error does not say so: ${text}`);
  await drill.expectCleanStop(impatient);

  const doomed = await site.start();
  const killed = await during({ ...nurse, url: doomed.url }, paths.slice(0, 3), async () => {
    const request = { source_id: large.id, reason: 'A drill', confirm_different: true };
    const merge = send({ ...system, url: doomed.url }, 'POST', `/v2/resident/${small.id}/merge`, request);
    await sleep(sizes.observations);
    await doomed.stop('SIGKILL');
    return merge;
  });
  await expectWholeAfterKill(drill, await asClient((await site.start()).url), killed, large, sizes.observations * 10);

  const table = [
    '',
    '',
    '| During | It took, ms | Slowest bedside read, ms | Peak memory, MB |',
    '| --- | ---: | ---: | ---: |',
    ...lines,
  ];
  const summary = `The slowest bedside read took ${slowest} ms. Ten times the data took at most ${steepest.toFixed(1)} times as long.`;
  return summary + (drill.isShort ? '' : table.join('\n'));
}

/** The merge is there whole or not at all, and each read that was answered meanwhile has its one audit event. */
async function expectWholeAfterKill(drill, system, { reads }, source, observations) {
  const { merged_into } = await system.read(`/v2/resident/${source.id}`);
  const { total } = await system.read(`/fhir/Observation?patient=${source.id}&_summary=count`);
  drill.expect(total === (merged_into ? 0 : observations), `A killed merge left its source ${total} Observations.`);
  for (const { requestId } of reads.filter(isSuccess)) {
    const { length } = await system.read(`/v2/audit-events?request_id=${requestId}`);
    drill.expect(length === 1, `A read during the killed merge has ${length} audit events.`);
  }
}
