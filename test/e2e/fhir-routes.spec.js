import { FHIR_ROUTES } from '../../libs/record/src/rest/fhir.routes.js';
import { operations } from '../support/contract.js';
import { useDeployment } from '../support/deployment.js';
import { byIdentifier, entry, fhirOf, mrn, observation, patchOf, patient, to, WHOLE } from '../support/fhir.js';

const site = useDeployment();
let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

const ACTIVATE = [{ op: 'add', path: '/active', value: true }];
const SYSTEM = 'urn:test:codes';
const parameters = (...parameter) => ({ resourceType: 'Parameters', parameter });
const ASKED = parameters({ name: 'system', valueUri: SYSTEM }, { name: 'code', valueCode: 'a' });
const MAP = {
  resourceType: 'ConceptMap',
  id: 'map',
  status: 'active',
  group: [{ source: SYSTEM, element: [{ code: 'a', target: [{ code: 'b', equivalence: 'equal' }] }] }],
};

/** For each row, the status and the URL of a call that succeeds, and its body. Each gets a stored Patient. */
const READS = {
  capabilities: () => [200, 'metadata'],
  serverHistory: () => [200, '_history?_count=2'],
  search: ({ id }) => [200, `Patient?_id=${id}`],
  searchByGet: ({ id }) => [200, `Patient/_search?_id=${id}`],
  searchByPost: ({ id }) => [200, `Patient/_search?_id=${id}`],
  typeHistory: () => [200, 'Patient/_history?_count=2'],
  read: ({ id }) => [200, `Patient/${id}`],
  history: ({ id }) => [200, `Patient/${id}/_history`],
  readVersion: ({ id }) => [200, `Patient/${id}/_history/1`],
  searchCompartment: ({ id }) => [200, `Patient/${id}/Observation`],
  searchCompartmentByPost: ({ id }) => [200, `Patient/${id}/Observation/_search`],
  validate: () => [200, 'Patient/$validate', { resourceType: 'Patient', gender: 'wrong' }],
  validateStored: ({ id }) => [200, `Patient/${id}/$validate`],
  validateStoredByGet: ({ id }) => [200, `Patient/${id}/$validate`],
  everything: ({ id }) => [200, `Patient/${id}/$everything`],
  everythingByPost: ({ id }) => [200, `Patient/${id}/$everything`, parameters({ name: '_type', valueCode: 'Patient' })],
  match: (resource) => [200, 'Patient/$match', parameters({ name: 'resource', resource })],
  lastN: ({ id }) => [200, `Observation/$lastn?patient=${id}`],
  lastNByPost: ({ id }) => [200, 'Observation/$lastn', parameters({ name: 'patient', valueString: id })],
  translate: () => [200, `ConceptMap/$translate?system=${SYSTEM}&code=a`],
  translateByPost: () => [200, 'ConceptMap/$translate', ASKED],
  translateWith: () => [200, `ConceptMap/map/$translate?system=${SYSTEM}&code=a`],
  translateWithByPost: () => [200, 'ConceptMap/map/$translate', ASKED],
};
const where = ({ identifier }) => `Patient?${byIdentifier(identifier[0])}`;
const WRITES = {
  create: () => [201, 'Patient', patient({ active: true })],
  update: (stored) => [200, `Patient/${stored.id}`, { ...stored, active: true }],
  updateWhere: (stored) => [200, where(stored), { ...stored, active: true }],
  patch: ({ id }) => [200, `Patient/${id}`, ACTIVATE],
  patchWhere: (stored) => [200, where(stored), ACTIVATE],
  remove: ({ id }) => [204, `Patient/${id}`],
  deleteWhere: (stored) => [204, where(stored)],
};

const methodOf = (key) => FHIR_ROUTES[key].route.split(' ')[0];
const newPatient = () => fhir.create(patient({ identifier: [mrn()] }));

const inBundle = (type) => async (method, url, body) => {
  const answer = await fhir[type]([entry(method, url, method === 'PATCH' ? patchOf(body) : body)], WHOLE);
  if (answer.status !== 200) return { status: answer.status, resource: answer.body };
  const [{ response, resource }] = answer.body.entry;
  return { status: Number.parseInt(response.status), etag: response.etag, resource: resource ?? response.outcome };
};
async function overHttp(method, url, body) {
  const answer = await (method === 'PATCH' ? fhir.patch(url, body) : fhir.call(method, url, body));
  return { status: answer.status, etag: answer.headers.etag, resource: answer.body || undefined };
}
const WAYS = [overHttp, inBundle('batch'), inBundle('transaction')];

it('has a call below for every row that a Bundle takes', () => {
  const keysOf = (kind) => Object.keys(FHIR_ROUTES).filter((key) => FHIR_ROUTES[key].entry === kind);
  expect(Object.keys(READS).sort()).toEqual(keysOf('read').sort());
  expect(Object.keys(WRITES).sort()).toEqual(keysOf('write').sort());
});

describe('over HTTP, in a batch and in a transaction', () => {
  let stored;
  beforeAll(async () => {
    stored = await newPatient();
    await fhir.create(observation({ subject: to(stored) }));
    await fhir.store(MAP);
  });

  it.each(Object.keys(READS))('%s gives the same', async (key) => {
    const [status, url, body] = READS[key](stored);
    const answers = [];
    for (const send of WAYS) {
      const answer = await send(methodOf(key), url, body);
      // Each Bundle has an id and a time of its own.
      if (answer.resource.resourceType === 'Bundle') Object.assign(answer.resource, { id: '', timestamp: '' });
      answers.push(answer);
    }
    expect(answers[0].status).toBe(status);
    expect(answers).toEqual(WAYS.map(() => answers[0]));
  });

  it.each(Object.keys(WRITES))('%s does the same', async (key) => {
    for (const send of WAYS) {
      const before = await newPatient();
      const [status, url, body] = WRITES[key](before);
      const answer = await send(methodOf(key), url, body);
      expect(answer).toMatchObject({ status, etag: status === 201 ? 'W/"1"' : 'W/"2"' });
      const after = await fhir.get(`Patient/${answer.resource?.id ?? before.id}`);
      expect(after).toMatchObject(status === 204 ? { status: 410 } : { body: { ...answer.resource, active: true } });
    }
  });

  it.each([
    ['GET', 'patient/1', 404, 'patient is not an R4 resource type'],
    ['GET', 'Patient/$nothing', 404, 'no such interaction or operation on Patient'],
    ['GET', 'Observation/1/$everything', 404, 'no such interaction or operation on Observation'],
    ['GET', 'Observation/1/Condition', 404, 'no such interaction or operation on Observation'],
    ['GET', 'AuditEvent/_history', 404, 'no such interaction or operation on AuditEvent'],
    ['GET', 'Patient/$match', 400, '$match is called with POST'],
    ['GET', 'Patient/a_b', 400, 'An id has 1 to 64 letters'],
    ['DELETE', 'Patient/_history', 400, 'An id has 1 to 64 letters'],
  ])('%s %s is refused alike', async (method, url, status, message) => {
    for (const send of WAYS) {
      expect(await send(method, url)).toMatchObject({
        status,
        resource: { issue: [{ details: { text: expect.stringContaining(message) } }] },
      });
    }
  });
});

const documented = operations.filter(({ path }) => /^\/fhir\/[^.]/.test(path));

it.each(documented.filter(({ operationId }) => !operationId.startsWith('Fhir_')))(
  'refuses $method $path in a Bundle, and says why',
  async ({ method, path }) => {
    const url = path.replace('/fhir/', '').replace(/\{\w+\}/g, 'example');
    const text = `${method} ${path.replace(/\{(\w+)\}/g, ':$1')} cannot be an entry of a Bundle. Send it on its own.`;
    for (const type of ['batch', 'transaction']) {
      expect(await inBundle(type)(method, url)).toMatchObject({
        status: 400,
        resource: { issue: [{ code: 'not-supported', details: { text } }] },
      });
    }
  },
);

it('lists in the CapabilityStatement the operations of every library, each with its definition', async () => {
  const [rest] = (await fhir.read('metadata')).rest;
  const listed = [{ type: '', operation: rest.operation }, ...rest.resource].flatMap(({ type, operation = [] }) =>
    operation.map(({ name, definition }) => [`${type}/$${name}`, definition]),
  );
  const types = rest.resource.map(({ type }) => type).filter((type) => type !== 'AuditEvent');
  const served = documented.flatMap(({ path }) => {
    const [, type = '', name] = /^\/fhir(?:\/([^/]+))?.*\/(\$.+)$/.exec(path) ?? [];
    return name ? (type === '{type}' ? types : [type]).map((one) => `${one}/${name}`) : [];
  });
  expect(listed.map(([name]) => name).sort()).toEqual([...new Set(served)].sort());
  expect(Object.fromEntries(listed)).toMatchObject({
    '/$export': 'http://hl7.org/fhir/uv/bulkdata/OperationDefinition/export',
    'Patient/$export': 'http://hl7.org/fhir/uv/bulkdata/OperationDefinition/patient-export',
    'Group/$export': 'http://hl7.org/fhir/uv/bulkdata/OperationDefinition/group-export',
    'Patient/$everything': 'http://hl7.org/fhir/OperationDefinition/Patient-everything',
    'Basic/$validate': 'http://hl7.org/fhir/OperationDefinition/Resource-validate',
    '/$convert-data': 'urn:rai-api:operation:convert-data',
  });
});

it('lists in the CapabilityStatement every interaction of R4 but the search of all types', async () => {
  const [rest] = (await fhir.read('metadata')).rest;
  const codesOf = ({ interaction }) => interaction.map(({ code }) => code).sort();
  expect(codesOf(rest)).toEqual(['batch', 'history-system', 'transaction']);
  expect(codesOf(rest.resource.find(({ type }) => type === 'Patient'))).toEqual(
    ['read', 'vread', 'update', 'patch', 'delete', 'history-instance', 'history-type', 'create', 'search-type'].sort(),
  );
});
