import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { asClient, statuses } from '../support/api.js';
import { ASYNC, bulkOf, countsOf, NDJSON, ndjson } from '../support/bulk.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { byIdentifier, fhirOf, mrn, observation, patient, referenceOf, to, urn } from '../support/fhir.js';
import { listen } from '../support/loopback.js';
import { rai } from '../support/process.js';

const site = useDeployment({ RAI_OUTBOUND_ALLOW: '127.0.0.1' });
let fhir, bulk;
beforeAll(() => void ([fhir, bulk] = [fhirOf(site.admin), bulkOf(site.admin)]));

const someone = (fields) => patient({ id: unique('p'), ...fields });
const result = (subject, fields) => observation({ id: unique('o'), subject, ...fields });
const fromUrls = (...input) => site.admin.post('/fhir/$import', { input }, ASYNC);

it('keeps ids and decimals, fails a bad line alone with its reason, and changes nothing the second time', async () => {
  const [good, bad] = [someone({ birthDate: '1956-10-14T00:00:00.000Z' }), someone({ gender: 'none' })];
  const exact = JSON.stringify(result(to(good), { id: undefined, valueQuantity: { value: 7 } })).replace(
    ':7}',
    ':1.50}',
  );
  const file = Buffer.concat([
    ndjson([
      exact,
      '{"resourceType":"Patient",',
      '',
      bad,
      result(to(bad)),
      good,
      { resourceType: 'Unicorn' },
      result({ reference: 'Patient?name=nobody' }),
    ]),
    Buffer.from('{"resourceType":"Patient","name":[{"family":"Mäki"}]}', 'latin1'),
  ]);
  const first = await bulk.import(file);
  expect([...countsOf(first), first.warnings]).toEqual([8, 2, 0, 6, 1]);
  expect(await bulk.reasons(first.error)).toEqual({
    2: expect.stringMatching(/^body, line 2: .*not valid FHIR JSON/),
    4: expect.stringContaining('Patient.gender'),
    5: expect.stringContaining(`${referenceOf(bad)} is not stored`),
    7: expect.stringContaining('Unicorn'),
    8: expect.stringContaining('No resource matches'),
    9: expect.stringContaining('UTF-8'),
  });
  expect(await bulk.reasons(first.warning)).toEqual({ 6: expect.stringContaining('Patient.birthDate') });
  expect(countsOf(await bulk.import(file))).toEqual([8, 0, 2, 6]);

  expect(await site.admin.read(`/v2/resident/${good.id}`)).toMatchObject({ birth_date: '1956-10-14', version: 1 });
  const found = await fetch(`${site.url}/fhir/Observation?patient=${good.id}`, {
    headers: { authorization: `Bearer ${site.admin.token}` },
  });
  expect((await found.text()).match(/"value":1\.50/g)).toHaveLength(1);
  const events = await site.admin.read(`/v2/audit-events?resident_id=${good.id}&action=import`);
  expect(await fhir.ids(`AuditEvent?patient=${good.id}&action=E`)).toContain(events[0].id);
  expect(events[0]).toMatchObject({ client_id: 'bootstrap', resource_type: 'job' });
});

it.each([
  ['if strict, exactly those lines of any graph, in any order, that lead to nothing missing', true],
  ['every valid line of any graph, in any order, and warns of exactly those that lack a target', false],
])('stores %s', async (_, isStrict) => {
  const graphs = fc.array(fc.record({ links: fc.array(fc.nat(399), { maxLength: 2 }), fault: fc.nat(60) }), {
    minLength: 400,
    maxLength: 400,
  });
  const agrees = fc.asyncProperty(graphs, async (nodes) => {
    const code = unique('g');
    const ids = nodes.map((_, index) => `${code}-${index}`);
    const lines = nodes.map(({ links, fault }, index) => {
      const byCondition = (to) => (to % 3 === 0 ? `?identifier=urn:example:id|${ids[to]}` : `/${ids[to]}`);
      const hasMember = [...links.map(byCondition), ...(fault === 7 ? ['/absent'] : [])].map((to) => ({
        reference: `Observation${to}`,
      }));
      const identifier = [{ system: 'urn:example:id', value: ids[index] }];
      return observation({
        id: ids[index],
        identifier,
        code: { text: code },
        status: fault === 8 ? 'bad' : 'final',
        ...(hasMember.length > 0 && { hasMember }),
      });
    });
    const failing = new Set(
      nodes.flatMap(({ fault }, index) => ((isStrict && fault === 7) || fault === 8 ? index : [])),
    );
    for (const failed of isStrict ? failing : [])
      nodes.forEach(({ links }, index) => links.includes(failed) && failing.add(index));
    const lacking = nodes.flatMap(({ fault, links }, index) =>
      !failing.has(index) && (fault === 7 || links.some((to) => failing.has(to))) ? String(index + 1) : [],
    );
    const done = await bulk.import(lines, `?strict=${isStrict}`);
    expect(countsOf(done)).toEqual([400, 400 - failing.size, 0, failing.size]);
    expect(Object.keys(await bulk.reasons(done.warning ?? []))).toEqual(lacking);
    expect((await fhir.ids(`Observation?code:text=${code}&_count=400`)).sort()).toEqual(
      ids.filter((_, index) => !failing.has(index)).sort(),
    );
  });
  await fc.assert(agrees, { seed: 6, numRuns: 3, endOnFailure: true });
});

it('skips by ifNoneExist, leads references to what was found, and lets the last line of an id count', async () => {
  const [known, fresh] = [mrn(), mrn()];
  const stored = await fhir.create(patient({ identifier: [known] }));
  const conditional = (identifier, fields) => ({
    ifNoneExist: byIdentifier(identifier),
    resource: patient({ identifier: [identifier], ...fields }),
  });
  const twice = result(to(stored));
  const lines = [
    result({ reference: 'Patient/theirs' }),
    conditional(known, { id: 'theirs' }),
    conditional(fresh),
    conditional(fresh),
    twice,
    { ...twice, status: 'amended' },
  ];
  expect(countsOf(await bulk.import(lines))).toEqual([6, 3, 3, 0]);
  expect((await fhir.all(`Observation?patient=${stored.id}`)).map(({ status }) => status).sort()).toEqual([
    'amended',
    'final',
  ]);
  expect(await fhir.ids(`Patient?${byIdentifier(fresh)}`)).toHaveLength(1);
});

it("holds each line to the record's rules and to the rights of whoever started it", async () => {
  const [own, outside] = [await site.make.case(), await site.make.case()];
  const nni = { system: 'urn:rai-api:nni', value: unique('N') };
  const holders = [someone({ identifier: [nni] }), someone({ identifier: [nni] })];
  const clash = await bulk.import([...holders, ...holders.map((one) => result(to(one)))]);
  expect(await bulk.reasons(clash.error)).toEqual({
    2: expect.stringContaining('belongs to another'),
    4: expect.stringContaining('is not stored'),
  });

  const nurse = await site.make.signedIn(['nurse', own.organization_id]);
  const lines = [own, outside].map(({ resident_id }) => result({ reference: `Patient/${resident_id}` }));
  const location = await bulkOf(nurse).location(bulkOf(nurse).start(lines));
  const { body } = await bulkOf(nurse).ended(location);
  expect([countsOf(body), (await fhir.get(referenceOf(lines[1]))).status]).toEqual([[2, 1, 0, 1], 404]);
  expect(statuses([await site.admin.get(location), await site.admin.get(body.error[0].url)])).toEqual([404, 404]);
  expect((await bulkOf(await site.make.scoped('system/*.read')).start(lines)).status).toBe(403);
});

it('takes uploaded files in any order, gzipped UTF-16, and a Bundle whose entries know each other by URL', async () => {
  const [who, fullUrl] = [someone(), urn()];
  const entry = [
    { resource: result({ reference: fullUrl }) },
    { fullUrl, resource: someone() },
    { resource: someone(), request: { method: 'DELETE' } },
  ];
  const form = new FormData();
  form.append(
    'file',
    new Blob([gzipSync(Buffer.from(`\uFEFF${JSON.stringify([result(to(who))], null, 2)}`, 'utf16le'))]),
    'a.json.gz',
  );
  form.append('file', new Blob([JSON.stringify({ resourceType: 'Bundle', type: 'transaction', entry })]), 'b.json');
  form.append('file', new Blob([ndjson([who])]), 'c.ndjson');
  const sent = new Response(form);
  const [bytes, headers] = [
    Buffer.from(await sent.arrayBuffer()),
    { ...ASYNC, 'content-type': sent.headers.get('content-type') },
  ];
  const done = await bulk.result(site.admin.post('/fhir/$import', bytes, headers));
  expect([countsOf(done), await bulk.reasons(done.error)]).toEqual([
    [5, 4, 0, 1],
    { 3: expect.stringMatching(/^b\.json, line 3/) },
  ]);
  expect(await fhir.ids(`Observation?patient=${entry[1].resource.id}`)).toHaveLength(1);
  expect((await site.admin.post('/fhir/$import', bytes.subarray(0, -200), headers)).status).toBe(400);
});

it('fetches URLs through redirects and a passing fault, by range, and reports one that is not there', async () => {
  const people = [someone(), someone(), someone(), someone()];
  let faults = 1;
  const host = await listen(({ url }, response) => {
    if (url.startsWith('/moved')) response.writeHead(302, { location: '/people' }).end();
    else if (url === '/people') response.writeHead(faults-- > 0 ? 503 : 200).end(gzipSync(ndjson(people)));
    else response.writeHead(404).end();
  });
  const done = await bulk.result(
    fromUrls({ url: `${host.url}/moved`, range: { start: 2, end: 3 } }, { url: `${host.url}/absent?signature=secret` }),
  );
  expect([countsOf(done), await bulk.reasons(done.error)]).toEqual([
    [3, 2, 0, 1],
    { 1: `${host.url}/absent, line 1: The URL answered 404.` },
  ]);
  expect((await fhir.ids(`Patient?_id=${people.map(({ id }) => id)}`)).sort()).toEqual(
    [people[1].id, people[2].id].sort(),
  );

  const parameters = (url) => ({
    resourceType: 'Parameters',
    parameter: [{ name: 'input', part: [{ name: 'url', valueUri: url }] }],
  });
  const send = (path) => site.admin.post('/fhir/$import', parameters(host.url + path), ASYNC);
  expect(countsOf(await bulk.result(send('/people')))).toEqual([4, 2, 2, 0]);
  expect(await bulk.ended(await bulk.location(send('/absent')))).toMatchObject({
    status: 500,
    body: { issue: [{ diagnostics: expect.stringContaining('404') }] },
  });
  expect(countsOf(await bulk.import(people, '?range.start=4'))).toEqual([1, 0, 1, 0]);
  await host.close();
});

it('refuses a request that cannot work, and says why', async () => {
  const reasonOf = async (answer) => `${(await answer).status} ${(await answer).body.issue[0].diagnostics}`;
  expect([
    await reasonOf(site.admin.post('/fhir/$import', ndjson([someone()]), { ...NDJSON, prefer: '' })),
    await reasonOf(bulk.start([])),
    await reasonOf(fromUrls({ url: 'ftp://files.example.org/a' })),
    await reasonOf(fromUrls({ url: site.url, range: { start: 3, end: 2 } })),
  ]).toEqual(
    [/^400 .*respond-async/, /^400 .*empty/, /^400 input\[0]\.url.*https/, /^400 input\[0]\.range/].map((reason) =>
      expect.stringMatching(reason),
    ),
  );
});

it('can be cancelled, stops when its client is disabled, and leaves nothing behind', async () => {
  let release;
  const host = await listen((_, response) => (release = () => response.end(ndjson([someone({ id: 'never' })]))));
  const held = async (api) => {
    release = undefined;
    const location = await bulkOf(api).location(api.post('/fhir/$import', { input: [{ url: host.url }] }, ASYNC));
    await eventually(() => expect(release).toBeDefined());
    return { location, path: `/v2/job/${location.split('/').at(-1)}` };
  };
  const first = await held(site.admin);
  expect([
    (await site.admin.get(first.location)).body.status,
    (await site.admin.delete(first.location)).status,
  ]).toEqual(['running', 202]);
  release();
  expect([(await site.admin.get(first.location)).status, (await site.admin.read(first.path)).status]).toEqual([
    404,
    'cancelled',
  ]);

  const client = await site.make.client('system/*.* job:read');
  const api = await asClient(site.url, client);
  const second = await held(api);
  expect([(await api.read('/v2/jobs')).length, (await api.get(first.path)).status]).toEqual([1, 404]);
  await site.admin.must('PUT', `/v2/client/${client.id}`, { active: false });
  release();
  await eventually(async () =>
    expect(await site.admin.read(second.path)).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('disabled'),
    }),
  );
  expect((await fhir.get('Patient/never')).status).toBe(404);
  await eventually(async () => {
    const { file_part, import_line, import_alias } = await site.database.dump();
    expect([file_part.filter(({ id }) => id.includes('staged')), import_line, import_alias]).toEqual([[], [], []]);
  });
  await host.close();
});

it('fails a file that cannot be unpacked, and logs that as no error of its own', async () => {
  const cut = gzipSync(ndjson([patient()])).subarray(0, 12);
  const id = (await bulk.location(site.admin.post('/fhir/$import', cut, NDJSON))).split('/').at(-1);
  await eventually(async () => {
    expect((await site.admin.read(`/v2/job/${id}`)).status).toBe('failed');
    const logged = site.server.logs().filter(({ job_id, level }) => job_id === id && level !== 'info');
    expect(logged).toMatchObject([{ level: 'warn', msg: 'job refused', reason: 'invalid' }]);
  });
});

it('imports files and folders from the command line', async () => {
  const [folder, who] = [join(site.database.dataDir, 'files'), someone()];
  mkdirSync(folder);
  writeFileSync(join(folder, 'Observation.ndjson'), ndjson([result(to(who)), 'nonsense']));
  writeFileSync(join(folder, 'Patient.ndjson.gz'), gzipSync(ndjson([who])));
  writeFileSync(join(folder, 'README.txt'), 'Not data');
  const { code, stdout, stderr } = await rai(
    ['import', folder, '--errors', join(folder, 'errors.txt')],
    site.database.env,
  );
  expect([code, stdout, stderr]).toEqual([
    1,
    '2 imported, 0 skipped, 1 errors, 0 warnings.\n',
    expect.stringContaining('3/3 lines'),
  ]);
  expect(readFileSync(join(folder, 'errors.txt'), 'utf8')).toContain('Observation.ndjson, line 2');
  expect((await rai(['import', join(folder, 'absent')], site.database.env)).stderr).toContain('There is no file');
});

it('looks inside a folder that is named like a file, as Spark writes them', async () => {
  const folder = join(site.database.dataDir, 'spark');
  mkdirSync(join(folder, 'Patient.json'), { recursive: true });
  writeFileSync(join(folder, 'Patient.json', 'part-00000.json'), ndjson([someone()]));
  expect(await rai(['import', folder], site.database.env)).toMatchObject({
    code: 0,
    stdout: '1 imported, 0 skipped, 0 errors, 0 warnings.\n',
  });
});

it('never replaces a resource through a condition that misses, or a placeholder that is used again', async () => {
  const stored = await fhir.store(someone());
  expect(
    countsOf(await bulk.import([{ ifNoneExist: byIdentifier(mrn()), resource: someone({ id: stored.id }) }])),
  ).toEqual([1, 0, 0, 1]);
  expect(await fhir.read(referenceOf(stored))).toEqual(stored);

  const [fullUrl, people] = [urn(), [patient(), patient()]];
  const imported = [];
  for (const resource of people) {
    const entry = [{ fullUrl, resource }, { resource: observation({ subject: { reference: fullUrl } }) }];
    imported.push(countsOf(await bulk.import([{ resourceType: 'Bundle', type: 'collection', entry }])));
  }
  expect(imported).toEqual([
    [2, 2, 0, 0],
    [2, 1, 0, 1],
  ]);
  expect(await fhir.ids(`Observation?patient.family=${people[0].name[0].family}`)).toHaveLength(1);
});

it("honours a Bundle's conditional update, whatever the order of its keys, and starts no Subscription", async () => {
  const identifier = [mrn()];
  const { id } = await fhir.create(patient({ identifier }));
  const request = { method: 'PUT', url: `Patient?${byIdentifier(identifier[0])}` };
  const channel = { type: 'rest-hook', endpoint: 'https://partner.example.org', header: ['Authorization: ***'] };
  const subscription = {
    resourceType: 'Subscription',
    id: unique('s'),
    status: 'active',
    reason: 'Test',
    criteria: 'Flag',
    channel,
  };
  const document = {
    entry: [{ resource: patient() }],
    id: unique('b'),
    meta: { versionId: '1' },
    resourceType: 'Bundle',
    type: 'collection',
  };
  const update = {
    entry: [{ id: 'first', request, resource: patient({ identifier, gender: 'male' }) }],
    resourceType: 'Bundle',
    type: 'transaction',
  };
  expect(countsOf(await bulk.import([update, subscription, document]))).toEqual([3, 3, 0, 0]);
  expect(await fhir.all(request.url)).toMatchObject([{ id, gender: 'male' }]);
  expect([(await fhir.read(referenceOf(subscription))).status, (await fhir.get(referenceOf(document))).status]).toEqual(
    ['off', 200],
  );
});
