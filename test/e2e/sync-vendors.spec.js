import { text } from 'node:stream/consumers';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { concept, fhirOf, observation, patient, referenceOf, to } from '../support/fhir.js';
import { listen, sendJson } from '../support/loopback.js';
import { rai } from '../support/process.js';

const site = useDeployment();
let fhir, mock, held, answers, searches, pushed;

beforeEach(async () => {
  fhir = fhirOf(site.admin);
  [held, answers, searches, pushed] = [[], {}, [], []];
  mock = await listen(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, mock.url);
    const [, type, id] = pathname.split('/').map(decodeURIComponent);
    if (request.method === 'PUT') {
      pushed.push(JSON.parse(await text(request)));
      return sendJson(response, { ...pushed.at(-1), id: 'pushed'.padEnd(70, 'x') });
    }
    const ofType = held.filter(({ resourceType }) => resourceType === type);
    const one = ofType.find((resource) => resource.id === id);
    if (id) return one ? sendJson(response, one) : response.writeHead(404).end();
    if (type === 'Patient') searches.push(searchParams.has('_lastUpdated'));
    if (answers[type]) return answers[type](response);
    return sendJson(response, page(searchParams.has('_lastUpdated') ? [] : ofType));
  });
});
afterEach(() => mock.close());

const page = (resources) => ({
  resourceType: 'Bundle',
  type: 'searchset',
  entry: resources.map((resource) => ({ resource })),
});
const run = (...more) => rai(['sync', mock.url, ...more], { ...site.database.env, RAI_OUTBOUND_ALLOW: '127.0.0.1' });
const someone = (fields) => patient({ id: unique('p'), ...fields });
const byOriginal = ({ resourceType, id }) => fhir.all(`${resourceType}?_tag=urn:rai-api:original-id|${id}`);

it('pulls, tries again and pushes to resources whose ids FHIR does not allow', async () => {
  const who = someone({ id: unique('p_').padEnd(150, 'A') });
  const weight = observation({ id: unique('o').padEnd(66, 'b'), subject: to(who) });
  held = [who, weight];
  expect(await run('--strict')).toMatchObject({ code: 1, stdout: 'Patient: 1 failed\nObservation: 1 failed\n' });
  expect(await run()).toMatchObject({ code: 0, stdout: 'Patient: 1 created\nObservation: 1 created\n', stderr: '' });
  const [[resident], [stored]] = await Promise.all([who, weight].map(byOriginal));
  expect([stored.subject, stored.meta.source]).toEqual([to(resident), `${mock.url}/${referenceOf(weight)}`]);

  await site.make.completed({ case_id: (await site.make.case({ resident_id: resident.id })).id });
  expect(await run()).toMatchObject({ code: 0 });
  expect([pushed[0].subject, pushed[1].derivedFrom]).toMatchObject([
    to(who),
    [{ reference: expect.stringMatching(/^QuestionnaireResponse\/pushedx{64}$/) }],
  ]);
});

it('loses an element and not the resource, with a warning, unless it is strict', async () => {
  const who = someone({ extension: [{ url: 'urn:example:empty' }] });
  const faults = { encounter: { reference: 'Location/1' }, performer: [{ reference: 'Practitioner?name=nobody' }] };
  held = [who, observation({ id: 'weight', subject: to(who), ...faults })];
  expect(await run('--strict')).toMatchObject({ code: 1, stdout: 'Patient: 1 failed\nObservation: 1 failed\n' });
  expect(await run()).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(
      /^warning: Patient.*extension.*\n.*Observation.encounter.*\n.*Observation.performer.*\n$/,
    ),
  });
  const [stored, another] = await fhir.all(`Observation?patient.family=${who.name[0].family}`);
  expect([stored.status, stored.encounter, stored.performer, another]).toEqual([
    'final',
    undefined,
    undefined,
    undefined,
  ]);
});

it('places a ward and gives a role once what they lack has arrived', async () => {
  const [home, unit] = ['Late Home', 'Late Unit'].map((name) => ({
    resourceType: 'Organization',
    id: unique('g'),
    name,
  }));
  const nurse = { resourceType: 'Practitioner', id: 'early', name: [{ family: 'Early' }] };
  const code = [concept('rn', 'urn:example:roles')];
  const role = { resourceType: 'PractitionerRole', id: 'role', practitioner: to(nurse), organization: to(unit), code };
  const rolesOf = async () => (await site.admin.read('/v2/user?username=early'))[0].roles;
  held = [{ resourceType: 'Organization', id: 'ward', name: 'Early Ward', partOf: to(home) }, nurse, role];
  expect([await run('--role', 'rn=nurse'), await rolesOf()]).toMatchObject([
    {
      code: 0,
      stdout: expect.stringContaining('Organization: 1 created'),
      stderr: expect.stringMatching(/partOf[^]*No role/),
    },
    [],
  ]);
  held.push(home, unit);
  expect(await run('--role', 'rn=nurse')).toMatchObject({ code: 0, stderr: '' });
  expect([await site.admin.read('/v2/organization?organization_name=Late Home'), await rolesOf()]).toMatchObject([
    [{ children: [{ name: 'Early Ward' }] }],
    [{ role_id: 'nurse' }],
  ]);
});

const outcome = (severity, code) => ({
  resourceType: 'OperationOutcome',
  issue: [{ severity, code, details: { text: 'Results were cut.' } }],
});

it.each([
  ['an error', outcome('error', 'processing'), 'Results were cut.', 1],
  ['a warning that it is incomplete', outcome('warning', 'incomplete'), 'Results were cut.', 1],
  ['a match with no id', patient(), 'no resource with an id', 1],
  ['any other warning', outcome('warning', 'suppressed'), 'Results were cut.', 0],
])('tells of a page with %s, and moves on only if nothing is missing', async (_, extra, said, code) => {
  answers.Patient = (response) => sendJson(response, page([extra, someone()]));
  expect(await run()).toMatchObject({
    code,
    stdout: expect.stringContaining('1 created'),
    stderr: expect.stringContaining(said),
  });
  await run();
  expect(searches).toEqual([false, code === 0]);
});

it('reads an answer in the charset that it names, and stores nothing of one that does not fit', async () => {
  const bytes = Buffer.from(JSON.stringify(page([someone({ name: [{ family: 'Testmäkelä' }] })])), 'latin1');
  const sending = (type) => (response) => response.writeHead(200, { 'content-type': type }).end(bytes);
  answers.Patient = sending('application/fhir+json');
  expect(await run()).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('not valid UTF-8') });
  answers.Patient = sending('application/fhir+json; charset=ISO-8859-1');
  expect(await run()).toMatchObject({ code: 0 });
  expect([searches, await fhir.all('Patient?family=Testm')]).toMatchObject([
    [false, false],
    [{ name: [{ family: 'Testmäkelä' }] }],
  ]);
});

it('finds a resident by a number that had to be mended', async () => {
  const [system, number] = [`urn:example:${unique('s')}`, 1001];
  const resident = await site.admin.must(
    'POST',
    '/fhir/Patient',
    patient({ identifier: [{ system, value: String(number) }] }),
  );
  const who = someone({ name: resident.name, identifier: { system, value: number }, remarks: 'Seen' });
  held = [who, observation({ id: unique('o'), subject: to(who), effectiveDateTime: '2026-03-01T08:00:00+0000' })];
  expect(await run('--no-push')).toMatchObject({ code: 0, stderr: expect.stringContaining('Patient.remarks') });
  expect(await fhir.all(`Observation?patient=${resident.id}`)).toMatchObject([
    { effectiveDateTime: '2026-03-01T08:00:00+00:00' },
  ]);
});
