import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { useDeployment } from '../support/deployment.js';
import { concept, fhirOf, mrn, observation, patient, to, UCUM } from '../support/fhir.js';
import { adt, pid } from '../support/hl7.js';
import { listen, sendJson } from '../support/loopback.js';
import { rai } from '../support/process.js';

const [site, ehr] = [useDeployment(), useDeployment()];
const sync = (args, env) =>
  rai(['sync', ...args], { ...site.database.env, RAI_OUTBOUND_ALLOW: '127.0.0.1', RAI_PUBLIC_URL: site.url, ...env });
const find = async (lastname) => site.admin.must('POST', '/v2/resident/_search', { lastname });

it('pulls from a second instance, feeds prefill, pushes assessments back, and echoes nothing', async () => {
  const there = fhirOf(ehr.admin);
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-384' });
  const keyFile = join(site.database.dataDir, 'sync.pem');
  writeFileSync(keyFile, privateKey.export({ format: 'pem', type: 'pkcs8' }));
  const jwks = { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'one' }] };
  const { id } = await ehr.admin.must('POST', '/v2/client', {
    name: 'Sync',
    grant_types: ['client_credentials'],
    scope: 'system/*.*',
    jwks,
  });
  const run = (...more) =>
    sync([
      `${ehr.url}/fhir`,
      '--client-id',
      id,
      '--private-key',
      keyFile,
      '--key-id',
      'one',
      '--role',
      'rn=nurse',
      ...more,
    ]);

  const ward = await there.create({ resourceType: 'Organization', name: 'Ward A' });
  const home = await there.create({ resourceType: 'Organization', name: 'Example Home' });
  await there.store({ ...ward, partOf: to(home) });
  const nurse = await there.create({ resourceType: 'Practitioner', name: [{ given: ['Test'], family: 'Nurse' }] });
  const role = await there.create({
    resourceType: 'PractitionerRole',
    practitioner: to(nurse),
    organization: to(ward),
    code: [concept('rn', 'urn:example:roles')],
  });
  await there.create({ ...role, organization: to(home), period: { start: '2099-01-01' } });
  const [identifier, local] = [mrn(), { system: 'urn:example:local', value: '1' }];
  const known = await site.make.resident({ lastname: 'Known', identifiers: [identifier, local] });
  const [pulled, renamed] = await there.createAll([
    patient({ name: [{ family: 'Pulled' }] }),
    patient({ name: [{ family: 'Renamed' }], identifier: [identifier], deceasedBoolean: true }),
  ]);
  const valueQuantity = { value: 68, system: UCUM, code: 'kg' };
  await there.create(
    observation({
      subject: to(pulled),
      code: concept('29463-7'),
      effectiveDateTime: '2026-01-30',
      valueQuantity,
      performer: [to(nurse)],
    }),
  );

  expect([(await run('--dry-run')).stdout, await find('Pulled')]).toEqual([
    expect.stringContaining('Patient: 2 created'),
    [],
  ]);
  expect(await run()).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringContaining('Organization: 2 created\n'),
  });
  const [tree] = await site.admin.read('/v2/organization?organization_name=Example Home');
  const [user] = await site.admin.read('/v2/user?username=test.nurse');
  expect([tree.children, user.roles]).toMatchObject([
    [{ name: 'Ward A' }],
    [{ role_id: 'nurse', organization_id: tree.children[0].id }],
  ]);
  expect(await site.admin.read(`/v2/resident/${known.id}`)).toMatchObject({
    lastname: 'Renamed',
    deceased: true,
    identifiers: [identifier, local],
  });

  const [resident] = await find('Pulled');
  const stay = await site.make.case({ resident_id: resident.id });
  const draft = await site.make.assessment({ case_id: stay.id });
  expect((await site.admin.must('POST', `/v2/assessment/${draft.id}/prefill`)).answers).toEqual({ K0200B: '150' });
  const assessment = await site.make.completed({ case_id: stay.id });
  await site.make.completed();
  await site.admin.must('PUT', `/v2/resident/${resident.id}`, { firstname: 'Edited' });
  await there.store({ ...role, active: false });
  await there.store({ ...renamed, deceasedBoolean: undefined });
  expect((await run()).stdout).toContain('QuestionnaireResponse: 1 pushed');
  expect(await site.admin.read(`/v2/resident/${known.id}`)).toMatchObject({
    deceased: false,
    identifiers: [identifier, local],
  });
  await site.make.corrected(assessment, { answers: { C0200: '3' } });
  const ours = await fhirOf(site.admin).ids('Observation');
  expect((await run()).stdout).toMatch(/3 skipped[^]*QuestionnaireResponse: 2 pushed/);

  const scores = await there.all(`Observation?patient=${pulled.id}&code=54614-3`);
  expect(scores.map(({ status, valueQuantity }) => [status, valueQuantity.value])).toEqual([
    ['entered-in-error', 9],
    ['corrected', 10],
  ]);
  expect((await there.read(scores[1].derivedFrom[0].reference)).status).toBe('amended');
  expect(await fhirOf(site.admin).ids('Observation')).toEqual(ours);
  expect([(await find('Pulled'))[0].firstname, (await site.admin.read(`/v2/user/${user.id}`)).roles]).toEqual([
    'Edited',
    [],
  ]);
});

describe('against a source that pages oddly and fails', () => {
  let mock, asked, script, people;
  const person = (id, fields) => patient({ id, name: [{ family: `Mock${id}` }], ...fields });
  const page = (resources, next) => ({
    resourceType: 'Bundle',
    type: 'searchset',
    link: next && [{ relation: 'next', url: next }],
    entry: resources.map((resource) => ({ resource })),
  });
  const run = (...more) =>
    sync([`${mock.url}/r4/`, '--client-id', 'rai', '--token-url', `${mock.url}/token`, ...more], {
      RAI_SYNC_CLIENT_SECRET: 'secret',
    });

  beforeEach(async () => {
    [asked, people] = [[], {}];
    mock = await listen(async (request, response) => {
      const { pathname, search } = new URL(request.url, mock.url);
      asked.push({
        pathname,
        search,
        at: Date.now(),
        authorization: request.headers.authorization,
        form: await text(request),
      });
      if (pathname === '/token') return sendJson(response, { access_token: `token${asked.length}` });
      if (pathname.startsWith('/r4/Patient/')) return sendJson(response, people[pathname.split('/').at(-1)]);
      const next = pathname === '/r4/Patient' ? script.shift() : undefined;
      return typeof next === 'function' ? next(response) : sendJson(response, next ?? page([]));
    });
  });
  afterEach(() => mock.close());
  const searches = () => asked.filter(({ pathname }) => pathname === '/r4/Patient');

  it('gets everything once, waits as long as it is told, and tries a bad resource again by its id', async () => {
    script = [
      page([person('a'), { resourceType: 'OperationOutcome' }], '?page=2'),
      (response) => response.writeHead(429, { 'retry-after': '1' }).end(),
      page([], 'http://inside.invalid:8080/r4/Patient?page=3'),
      (response) => response.destroy(),
      (response) => response.writeHead(401).end(),
      (response) => response.writeHead(502).end('<html>'),
      page([
        person('a'),
        person('b'),
        person('c', { gender: 'F', birthDate: 1938, identifier: [{ system: 'urn:x', value: '\0' }] }),
      ]),
    ];
    expect(await run()).toMatchObject({
      code: 1,
      stdout: 'Patient: 2 created, 1 unchanged, 1 failed\n',
      stderr: expect.stringMatching(/^Patient\/c: Patient.gender/),
    });
    expect(searches()[2].at - searches()[1].at).toBeGreaterThanOrEqual(990);
    expect(asked.filter(({ pathname }) => pathname === '/token').map(({ authorization }) => authorization)).toEqual(
      Array(2).fill(`Basic ${btoa('rai:secret')}`),
    );

    people.c = person('c');
    await site.admin.must('POST', `/v2/resident/${(await find('Mocka'))[0].id}/erase`, { reason: 'Test' });
    script = [page([person('a', { gender: 'male' })])];
    expect(await run()).toMatchObject({ code: 0, stdout: 'Patient: 1 created, 1 skipped\n' });
    expect([searches().at(-1).search, (await find('Mock')).length]).toEqual([
      expect.stringContaining('_lastUpdated=ge20'),
      2,
    ]);
  });

  it.each([
    ['go in a circle', () => Array(3).fill(page([person('d')], '?again'))],
    ['leads elsewhere', () => [page([], 'https://elsewhere.invalid/steal')]],
    ['not with the FHIR JSON', () => [(response) => response.end('<html>')]],
  ])('stops with "%s", and starts from the beginning next time', async (reason, pages) => {
    script = pages();
    expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
    expect(await site.database.query("SELECT id FROM sync_cursor WHERE id LIKE '% Patient'")).toHaveLength(2);
  });

  it("points an identifier's assigner back to the source, like any other reference", async () => {
    script = [page([person('e', { identifier: [{ ...mrn(), assigner: { reference: 'Organization/registry' } }] })])];
    expect(await run()).toMatchObject({ code: 0, stdout: 'Patient: 1 created\n' });
    expect(await fhirOf(site.admin).all('Patient?family=Mocke')).toMatchObject([
      { identifier: [{ assigner: { reference: `${mock.url}/r4/Organization/registry` } }] },
    ]);
  });

  it('asks for credentials if it was given none and the source wants some', async () => {
    script = [(response) => response.writeHead(401).end()];
    expect(await sync([`${mock.url}/r4`])).toMatchObject({ code: 2, stderr: expect.stringContaining('--client-id') });
  });

  it('does not call an address that is not allowed', async () => {
    expect(await sync([mock.url], { RAI_OUTBOUND_ALLOW: '' })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('RAI_OUTBOUND_ALLOW'),
    });
    expect(asked).toEqual([]);
  });
});

it('gives a role only within its period, whatever its zone, and takes it away when that runs out', async () => {
  const inZone = (instant, hours) =>
    new Date(instant + hours * 3_600_000).toISOString().slice(0, 19) + (hours < 0 ? `${hours}:00` : `+${hours}:00`);
  const ward = { resourceType: 'Organization', id: 'ward', name: 'Temporary Ward' };
  const staff = ['former', 'locum'].map((id) => ({ resourceType: 'Practitioner', id, name: [{ family: id }] }));
  const roleOf = (practitioner, end) => ({
    resourceType: 'PractitionerRole',
    id: practitioner.id,
    practitioner: to(practitioner),
    organization: to(ward),
    code: [concept('rn', 'urn:example:roles')],
    period: { end },
  });
  let end;
  const mock = await listen((request, response) => {
    const { pathname, searchParams } = new URL(request.url, mock.url);
    const [, type, id] = pathname.split('/');
    if (type === 'PractitionerRole') end ??= Date.now() + 4000;
    const roles = end && [roleOf(staff[0], inZone(end - 3_600_000, 10)), roleOf(staff[1], inZone(end, -10))];
    const all = { Organization: [ward], Practitioner: staff, PractitionerRole: roles }[type] ?? [];
    // Nothing is ever updated, so a later search finds nothing.
    const entry = searchParams.has('_lastUpdated') ? [] : all.map((resource) => ({ resource }));
    sendJson(response, id ? all.find((one) => one.id === id) : { resourceType: 'Bundle', type: 'searchset', entry });
  });
  async function rolesAfterRun() {
    expect(await sync([mock.url, '--role', 'rn=nurse', '--no-push'])).toMatchObject({ code: 0 });
    const users = await Promise.all(staff.map(({ id }) => site.admin.read(`/v2/user?username=${id}`)));
    return users.map(([{ roles }]) => roles.map(({ role_id }) => role_id));
  }
  try {
    expect(await rolesAfterRun()).toEqual([[], ['nurse']]);
    await sleep(Math.max(0, end + 1000 - Date.now()));
    expect(await rolesAfterRun()).toEqual([[], []]);
  } finally {
    await mock.close();
  }
});

it('takes away a role and closes an account that the source has deleted, but not one that paging missed', async () => {
  const staff = ['Deleted', 'Doubled', 'Missed', 'Gone'];
  const roleOf = (name, id = name) => ({
    resourceType: 'PractitionerRole',
    id,
    practitioner: { reference: `Practitioner/${name}` },
    organization: { reference: 'Organization/ward' },
    code: [concept('rn', 'urn:example:roles')],
  });
  const everything = [
    { resourceType: 'Organization', id: 'ward', name: 'Ward of deletions' },
    ...staff.map((id) => ({ resourceType: 'Practitioner', id, name: [{ family: id }] })),
    ...staff.map((name) => roleOf(name)),
    roleOf('Doubled', 'Second'),
  ];
  let [gone, unlisted] = [[], []];
  const mock = await listen((request, response) => {
    const { pathname, searchParams } = new URL(request.url, mock.url);
    const [, type, id] = pathname.split('/');
    const held = everything.filter((one) => one.resourceType === type && !gone.includes(`${type}/${one.id}`));
    const found = held.find((one) => one.id === id);
    if (id) return found ? sendJson(response, found) : response.writeHead(410).end();
    const listed = searchParams.has('_lastUpdated') ? [] : held.filter((one) => !unlisted.includes(one.id));
    return sendJson(response, {
      resourceType: 'Bundle',
      type: 'searchset',
      entry: listed.map((resource) => ({ resource })),
    });
  });
  const run = (...more) => sync([mock.url, '--role', 'rn=nurse', '--no-push', ...more]);
  const users = () =>
    Promise.all(staff.map(async (name) => (await site.admin.read(`/v2/user?username=${name.toLowerCase()}`))[0]));
  const held = async () => (await users()).map(({ roles }) => roles.length);
  try {
    await run();
    gone = ['PractitionerRole/Deleted', 'PractitionerRole/Second', 'PractitionerRole/Gone', 'Practitioner/Gone'];
    unlisted = ['Missed'];
    expect([(await run('--dry-run')).stdout, await held()]).toEqual([
      expect.stringContaining('3 removed'),
      [1, 1, 1, 1],
    ]);
    expect([(await run()).code, await held()]).toEqual([0, [0, 1, 1, 0]]);
    expect((await users()).map(({ active }) => active)).toEqual([true, true, true, false]);
    gone = gone.slice(1);
    expect([(await run()).stdout, await held()]).toEqual([expect.not.stringContaining('removed'), [1, 1, 1, 0]]);
  } finally {
    await mock.close();
  }
});

describe('after a merge', () => {
  let mock, held, pushed;
  beforeEach(async () => {
    [held, pushed] = [[], []];
    mock = await listen(async (request, response) => {
      const type = new URL(request.url, mock.url).pathname.split('/').at(-1);
      if (request.method !== 'GET') {
        const resource = JSON.parse(await text(request));
        if (type === 'QuestionnaireResponse') pushed.push(resource.subject.reference);
        return sendJson(response, { ...resource, id: 'pushed' });
      }
      const entry = held.filter(({ resourceType }) => resourceType === type).map((resource) => ({ resource }));
      return sendJson(response, { resourceType: 'Bundle', type: 'searchset', entry });
    });
  });
  afterEach(() => mock.close());

  const identifierOf = (value) => ({ system: 'urn:rai-api:authority:HOME', value });
  const person = (id, fields) =>
    patient({ id, identifier: [identifierOf(id)], name: [{ family: id }], birthDate: '1938-04-02', ...fields });
  const result = (id) => observation({ id: `of-${id}`, subject: { reference: `Patient/${id}` } });
  const merge = (gone, kept) =>
    site.admin.must('POST', '/v2/hl7', Buffer.from(adt('A40', pid(kept, { 5: kept }), `MRG|${gone}^^^HOME^MR`)));
  const assess = async ({ id }) => site.make.completed({ case_id: (await site.make.case({ resident_id: id })).id });
  async function run(...resources) {
    held = resources;
    const { code, stdout, stderr } = await sync([mock.url]);
    expect([code, stderr]).toEqual([0, '']);
    return stdout;
  }
  const filedUnder = async (id) =>
    (await fhirOf(site.admin).all('Observation?_count=500'))
      .filter(({ meta }) => meta.source === `${mock.url}/Observation/of-${id}`)
      .map(({ subject }) => subject.reference);

  it("files the retired Patient's results under the survivor, whose details and pushes stay their own", async () => {
    await run(person('Twin'), person('Single'));
    const [[gone], [kept]] = [await find('Twin'), await find('Single')];
    await assess(gone);
    await merge('Twin', 'Single');

    const stdout = await run(person('Twin', { active: false }), result('Twin'));
    expect(await filedUnder('Twin')).toEqual([`Patient/${kept.id}`]);
    expect([stdout, pushed]).toEqual([expect.stringContaining('Patient: 1 skipped'), ['Patient/Single']]);
    expect(await find('Single')).toMatchObject([{ id: kept.id }]);

    for (const { id } of [gone, kept]) await site.admin.must('POST', `/v2/resident/${id}/erase`, { reason: 'Test' });
    await run(person('Twin', { gender: 'male' }), person('Single', { gender: 'male' }), result('Twin'));
    expect([await find('Twin'), await find('Single'), await filedUnder('Twin')]).toEqual([[], [], []]);
  });

  it('keeps the retired number when the source updates the survivor', async () => {
    await run(person('Former'), person('Latter'));
    await merge('Former', 'Latter');
    expect(await run(person('Latter', { gender: 'other' }))).toContain('Patient: 1 updated');
    const { identifier } = await site.admin.read(`/fhir/Patient/${(await find('Latter'))[0].id}`);
    expect(identifier).toMatchObject([identifierOf('Latter'), { ...identifierOf('Former'), use: 'old' }]);
  });

  it('pushes to the retired Patient until the source has the survivor, also once the retired one is erased', async () => {
    const kept = await fhirOf(site.admin).store({ ...person('Stayer'), id: randomUUID().toUpperCase() });
    const keptId = kept.id.toLowerCase();
    await assess({ id: keptId });
    await run(person('Leaver'));
    // As if the assessment were from long before that run.
    await site.database.query(`UPDATE sync_cursor SET since = ${Date.now() + 60_000} WHERE id LIKE '% push'`);
    const [leaver] = await find('Leaver');
    await merge('Leaver', 'Stayer');
    await site.admin.must('POST', `/v2/resident/${leaver.id}/erase`, { reason: 'Test' });

    await run(result('Leaver'));
    expect([await filedUnder('Leaver'), pushed]).toEqual([[`Patient/${kept.id}`], ['Patient/Leaver']]);
    await assess({ id: keptId });
    expect(await run(person('Stayer'))).toContain('Patient: 1 created');
    expect([(await find('Stayer')).length, pushed]).toEqual([1, ['Patient/Leaver', 'Patient/Stayer']]);
  });
});
