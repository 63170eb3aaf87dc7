// Input past each stated limit of size or nesting is refused under a cap on the heap. In the full form it must also be
// refused quickly, and ten times the usual input must cost about ten times as much.
import { request as dispatch } from 'undici';
import { NDJSON, ndjson } from '../support/bulk.js';
import { instrumentBody, residentBody, unique } from '../support/factories.js';
import { bundleOf, entry, observation, post } from '../support/fhir.js';
import { obr, obx, oru, pid } from '../support/hl7.js';
import { formOf } from '../support/lab.js';
import { forgetPeak, memoryOf } from '../support/memory.js';
import { eventually } from '../support/eventually.js';
import { isSuccess, send } from './drill.js';

const MIB = 2 ** 20;
const HEAP_MEGABYTES = 384;
const QUICK_MILLISECONDS = 2000;
/** Ten times the input may cost this many times as much, above a little noise. */
const [MAX_GROWTH, NOISE_MILLISECONDS, NOISE_MEGABYTES] = [15, 50, 60];

const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const text = (length) => 'x'.repeat(length);
const nested = (depth) => Buffer.from('{"a":'.repeat(depth) + '1' + '}'.repeat(depth));
const JSON_TYPE = { 'content-type': 'application/json' };
const plain = (path, body, method = 'POST') => [method, path, Buffer.from(body), { 'content-type': 'text/plain' }];
const convert = (data) => plain('/fhir/$convert-data', data);
const search = (pairs) => ['POST', '/fhir/Observation/_search', new URLSearchParams(pairs)];
const transaction = (entries) => ['POST', '/fhir', bundleOf('transaction', entries)];
const results = (count) =>
  oru(
    pid(unique('M')),
    obr('F1'),
    list(count, (n) => obx('NM', '1', { 1: n + 1, 4: n })),
  );
const patch = (operations) => [
  'PATCH',
  '/fhir/Observation/kept',
  operations,
  { 'content-type': 'application/json-patch+json' },
];
const form = (items) => [
  {
    id: 'A',
    title: 'Only',
    items: list(items, (n) => ({ id: `Q${n}`, text: 'Awake?', codes: [{ code: '1', label: 'Yes' }] })),
  },
];

/** Each has the limit that the docs state, perhaps a usual size, and a request of a given size. */
const LIMITS = [
  ['bytes of a /v2 body', MIB, null, (n) => ['POST', '/v2/resident', residentBody({ nni: text(n) })]],
  ['depth of a /v2 body', 16, null, (n) => ['POST', '/v2/resident', nested(n), JSON_TYPE]],
  [
    'values of a /v2 body',
    50_000,
    null,
    (n) => ['POST', '/v2/resident', residentBody({ identifiers: Array(n).fill(1) })],
  ],
  ['bytes of a form', 16_384, null, (n) => ['POST', '/oauth/token', new URLSearchParams({ scope: text(n) })]],
  ['bytes of a URL', 16_384, null, (n) => ['GET', `/fhir/Patient?name=${text(n)}`]],
  ['items of a page', 1000, 100, (n) => ['GET', `/v2/audit-events?limit=${n}`]],
  [
    'identifiers of a resident',
    50,
    5,
    (n) => [
      'POST',
      '/v2/resident',
      residentBody({ identifiers: list(n, () => ({ system: 'urn:drill', value: unique('') })) }),
    ],
  ],
  ['items of an instrument', 2000, 200, (n) => ['POST', '/v2/instrument', instrumentBody({ sections: form(n) })]],
  [
    'bytes of a resource',
    32 * MIB,
    MIB,
    (n) => ['POST', '/fhir/Binary', { resourceType: 'Binary', contentType: 'text/plain', data: text(n) }],
  ],
  [
    'elements of a resource',
    Infinity,
    1000,
    (n) => ['POST', '/fhir/Observation', observation({ identifier: list(n, (k) => ({ value: `${k}` })) })],
  ],
  ['depth of a resource', 100, null, (n) => ['POST', '/fhir/Observation', nested(n), JSON_TYPE]],
  ['bytes of a Bundle', 64 * MIB, null, (n) => ['POST', '/fhir', Buffer.alloc(n, ' '), JSON_TYPE]],
  ['entries of a Bundle', 20_000, 500, (n) => transaction(list(n, () => post(observation())))],
  ['reads of a Bundle', 1000, 100, (n) => transaction(list(n, () => entry('GET', 'Observation/kept')))],
  ['operations of a patch', 1000, 100, (n) => patch(list(n, () => ({ op: 'test', path: '/status', value: 'final' })))],
  ['parameters of a search', 100, 10, (n) => search(list(n, (k) => ['code', `${k}`]))],
  ['values of a parameter', 500, 50, (n) => search([['code', list(n, String).join()]])],
  ['includes of a search', 20, 2, (n) => search(list(n, () => ['_include', 'Observation:subject']))],
  ['links of a chain', 3, null, (n) => search([[`${'has-member:Observation.'.repeat(n)}code`, '1']])],
  ['characters of a searched string', 200, 20, (n) => search([['value-string', text(n)]])],
  ['bytes to convert', 16 * MIB, null, (n) => convert(text(n))],
  ['segments of a message', 20_000, 100, (n) => convert(results(n))],
  ['messages of a batch', 1000, 20, (n) => convert(list(n, () => results(1)).join('\r'))],
  [
    'depth of XML',
    200,
    null,
    (n) => convert(`<ClinicalDocument>${'<a>'.repeat(n)}${'</a>'.repeat(n)}</ClinicalDocument>`),
  ],
  ['bytes of a template', 2 * MIB, 20_000, (n) => plain('/fhir/templates/large', '{{ a }} '.repeat(n / 8), 'PUT')],
  ['bytes of a lab report', 50 * MIB, null, (n) => ['POST', '/v2/extract', formOf(Buffer.alloc(n, '%PDF-'))]],
  ['files of an extraction', 20, null, (n) => ['POST', '/v2/extract', formOf(list(n, () => Buffer.from('%PDF-')))]],
  [
    'lines of an import',
    Infinity,
    1000,
    (n) => ['POST', '/fhir/$import', ndjson(list(n, () => observation({ id: unique('o') }))), NDJSON],
  ],
];

/** Done before the clock starts, as encoding and copying a large body takes `fetch` seconds. */
async function encoded([method, path, given, headers], token) {
  const isRaw = given === undefined || [Buffer, URLSearchParams, FormData].some((type) => given instanceof type);
  const content = isRaw ? new Response(given) : Response.json(given);
  const all = { authorization: `Bearer ${token}`, ...Object.fromEntries(content.headers), ...headers };
  return [path, { method, headers: all, body: given && Buffer.from(await content.arrayBuffer()) }];
}

export async function run(drill) {
  const { server, system } = await drill.site({ NODE_OPTIONS: `--max-old-space-size=${HEAP_MEGABYTES}` });
  await system.must('PUT', '/fhir/Observation/kept', observation({ id: 'kept' }));
  // The first conversion starts a process.
  await send(system, ...convert(results(1)));

  async function costOf(request) {
    const [path, options] = await encoded(request, system.token);
    forgetPeak(server.pid);
    const [began, before] = [performance.now(), memoryOf(server.pid).now];
    const { statusCode: status, headers, body } = await dispatch(server.url + path, options);
    const answer = { status, text: await body.text() };
    if (answer.status === 202)
      await eventually(async () => {
        if ((await system.get(headers['content-location'])).status === 202) throw new Error('It does not end.');
      }, 120);
    return {
      ...answer,
      milliseconds: Math.round(performance.now() - began),
      megabytes: Math.round(memoryOf(server.pid).peak - before),
    };
  }

  async function leastCostOf(name, make, size) {
    const runs = [await costOf(make(size)), await costOf(make(size)), await costOf(make(size))];
    drill.expect(runs.every(isSuccess), `${size} ${name}: ${runs[0].status} ${runs[0].text.slice(0, 200)}`);
    return ['milliseconds', 'megabytes'].map((cost) => Math.min(...runs.map((one) => one[cost])));
  }

  let [slowest, steepest] = [0, 0];
  for (const [name, limit, usual, make] of LIMITS) {
    for (const size of limit === Infinity ? [] : [limit + 8, ...(drill.isShort ? [] : [limit * 4])]) {
      const { status, text, milliseconds } = await costOf(make(size));
      const namesLimit = new RegExp(`\\b${limit}\\b|at most|more than|deep|limit|over |too `, 'i').test(text);
      const isClear = status === 431 || (status >= 400 && status < 500 && namesLimit);
      drill.expect(isClear, `${size} ${name}: ${status} ${text.slice(0, 300)}`);
      drill.expect(
        drill.isShort || milliseconds < QUICK_MILLISECONDS,
        `Refusing ${size} ${name} took ${milliseconds} ms.`,
      );
      slowest = Math.max(slowest, milliseconds);
    }
    if (drill.isShort || !usual) continue;
    const [[time, memory], [tenfoldTime, tenfoldMemory]] = [
      await leastCostOf(name, make, usual),
      await leastCostOf(name, make, usual * 10),
    ];
    drill.expect(
      tenfoldTime <= MAX_GROWTH * time + NOISE_MILLISECONDS,
      `Ten times the ${name}: from ${time} to ${tenfoldTime} ms.`,
    );
    drill.expect(
      tenfoldMemory <= MAX_GROWTH * memory + NOISE_MEGABYTES,
      `Ten times the ${name}: from ${memory} to ${tenfoldMemory} MB.`,
    );
    steepest = Math.max(steepest, tenfoldTime / time);
  }
  await drill.expectCleanStop(server);
  const growth = drill.isShort ? '' : ` Ten times the input took at most ${steepest.toFixed(1)} times as long.`;
  return `${LIMITS.length} kinds of input; the slowest refusal took ${slowest} ms.${growth}`;
}
