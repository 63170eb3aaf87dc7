import { apiOf } from '../support/api.js';
import { authorized } from '../support/browser.js';
import { createDatabase } from '../support/database.js';
import { useDeployment } from '../support/deployment.js';
import { WHOLE_FORM } from '../support/factories.js';
import { concept, fhirOf, mrn, observation, referenceOf, resourcesIn, to } from '../support/fhir.js';
import { ROOT, run } from '../support/process.js';

const site = useDeployment();
let admin, here, there, nurse, theirNurse, app;
const subjectOf = ({ resident_id }) => ({ reference: `Patient/${resident_id}` });

beforeAll(async () => {
  admin = fhirOf(site.admin);
  [here, there] = [await site.make.case(), await site.make.case()];
  nurse = fhirOf(await site.make.signedIn(['nurse', here.organization_id]));
  theirNurse = fhirOf(await site.make.signedIn(['nurse', there.organization_id]));
  const [client, user] = [await site.make.app('patient/*.rs'), await site.make.user('nurse')];
  const { access_token } = await authorized(site.url, client, user, {
    scope: 'patient/*.rs',
    resident: here.resident_id,
  });
  app = fhirOf(apiOf(site.url, access_token));
});

/** Whether a read, a search and the type's history each show the resource as it is now. */
async function shown(fhir, resource) {
  const { resourceType, id } = resource;
  const { meta } = await admin.read(referenceOf(resource));
  const history = resourcesIn(await fhir.read(`${resourceType}/_history?_count=1000`));
  return [
    (await fhir.get(referenceOf(resource))).status === 200,
    (await fhir.ids(resourceType)).includes(id),
    history.some((version) => version?.id === id && version.meta.versionId === meta.versionId),
  ];
}
const [OPEN, CLOSED] = [true, false].map((is) => [is, is, is]);

describe('a resource that refers to no Patient', () => {
  const device = (fields) => admin.create({ resourceType: 'Device', ...fields });

  it('is shown to a limited caller only if it is their own Subscription', async () => {
    const subscription = (stay) => ({
      resourceType: 'Subscription',
      status: 'off',
      reason: 'Watches a test resident',
      criteria: `Observation?patient=${stay.resident_id}`,
      channel: { type: 'rest-hook' },
    });
    const [foreign, own] = [await admin.create(subscription(there)), await nurse.create(subscription(here))];
    for (const fhir of [nurse, app]) expect(await shown(fhir, foreign)).toEqual(CLOSED);
    expect([await shown(nurse, own), await shown(theirNurse, own)]).toEqual([OPEN, CLOSED]);
    expect((await nurse.read('Subscription?_summary=count')).total).toBe(1);
    expect([(await nurse.put(foreign)).status, (await nurse.put({ ...own, reason: 'Other' })).status]).toEqual([
      404, 200,
    ]);
  });

  it('belongs to the resident of the Device that it links to, also one who is given that later', async () => {
    const [pump, spare] = [await device({ patient: subjectOf(there) }), await device()];
    const [part, sparePart] = [await device({ parent: to(pump) }), await device({ parent: to(spare) })];
    const metricOf = (source) =>
      admin.create({ resourceType: 'DeviceMetric', type: concept('rate'), category: 'setting', source: to(source) });
    const [metric, spareMetric] = [await metricOf(part), await metricOf(sparePart)];
    for (const fhir of [nurse, app]) expect(await shown(fhir, spareMetric)).toEqual(OPEN);
    await theirNurse.store({ ...spare, patient: subjectOf(there) });
    for (const resource of [part, metric, sparePart, spareMetric]) {
      for (const fhir of [nurse, app]) expect(await shown(fhir, resource)).toEqual(CLOSED);
      expect(await shown(theirNurse, resource)).toEqual(OPEN);
    }
  });

  it('is closed if it names its Device by an identifier or under another host name', async () => {
    const identifier = mrn();
    const [pump, spare] = [await device({ patient: subjectOf(there), identifier: [identifier] }), await device()];
    const metric = { resourceType: 'DeviceMetric', type: concept('rate'), category: 'setting' };
    for (const link of [{ identifier }, { reference: `https://rai.example.org/fhir/${referenceOf(pump)}` }]) {
      const resources = [
        await device({ parent: link }),
        await admin.create({ ...metric, source: link, parent: to(spare) }),
        await admin.create({ ...metric, parent: link }),
      ];
      for (const resource of resources) {
        for (const fhir of [nurse, app]) expect(await shown(fhir, resource)).toEqual(CLOSED);
        expect(await shown(admin, resource)).toEqual(OPEN);
      }
    }
    for (const parent of [{ display: 'Spare', ...to(spare) }, { reference: `${site.url}/fhir/${referenceOf(spare)}` }])
      expect(await shown(nurse, await device({ parent }))).toEqual(OPEN);
  });

  it('is closed if it tells of a patient who is no resident', async () => {
    const contained = [{ resourceType: 'Patient', id: 'p', name: [{ family: 'Test' }] }];
    const extension = [{ url: 'urn:test:for', valueReference: { reference: '#p' } }];
    const named = { resourceType: 'Device', patient: { display: 'Test Person' } };
    for (const resource of [named, { resourceType: 'Medication', contained, extension }]) {
      const stored = await admin.create(resource);
      for (const fhir of [nurse, app]) expect(await shown(fhir, stored)).toEqual(CLOSED);
      await admin.create(observation({ subject: subjectOf(here), focus: [to(stored)] }));
      expect(await nurse.ids(`Patient/${here.resident_id}/$everything`)).not.toContain(stored.id);
      expect((await nurse.post(resource)).status).toBe(403);
    }
    expect(await shown(nurse, await device({ note: [{ text: '"patient":{' }] }))).toEqual(OPEN);
  });

  it('gets its residents, and a lab report its likely candidate, in an upgrade', async () => {
    const database = await createDatabase();
    const migrate = async (last) => {
      const script = `${ROOT}test/released/apply-migrations.js`;
      expect(await run(process.execPath, [script, last], database.env)).toMatchObject({ code: 0 });
    };
    try {
      await migrate('1797700002400');
      const rows = [
        ['DeviceMetric/metric', '', 'Device/part'],
        ['Device/part', '', 'Device/pump'],
        ['Device/pump', 'one', 'Patient/one'],
        ['Device/shared', '', 'Location/hall'],
      ];
      for (const [key, [reference, residents, target]] of rows.entries()) {
        await database.query(
          `INSERT INTO fhir_resource (resource_key, version, reference, type, updated_at, method, is_read_only, residents, content)
           VALUES (${key}, 1, '${reference}', '${reference.split('/')[0]}', 0, 'PUT', false, '${residents}', '{}')`,
        );
        await database.query(
          `INSERT INTO fhir_term (resource_key, slot, term, qualifier) VALUES (${key}, 1, '${target}', 0)`,
        );
      }
      const reasons = {
        a: 'No resident has the identifier, or the name and birth date',
        b: 'The resident who fits best is deceased',
      };
      for (const [id, reason] of Object.entries(reasons))
        await database.query(
          `INSERT INTO lab_report (id, version, created_at, updated_at, status, owner, sha256, origin, review, filed, steps, candidate_id)
           VALUES ('${id}', 1, 0, 0, 'review_required', '', '', '{}', '${JSON.stringify({ candidates: ['one'], reasons: [reason] })}', '[]', '[]', 'one')`,
        );
      await migrate('1797700002710');
      const stored = await database.query(
        'SELECT residents FROM fhir_resource WHERE resource_key < 4 ORDER BY resource_key',
      );
      expect(stored.map(({ residents }) => residents)).toEqual(['one', 'one', 'one', '']);
      expect(await database.query('SELECT term FROM fhir_term WHERE slot = 2')).toEqual([
        { term: 'one' },
        { term: 'one' },
      ]);
      const reports = await database.query('SELECT candidate_id, review FROM lab_report ORDER BY id');
      expect(reports.map(({ candidate_id, review }) => [candidate_id, JSON.parse(review).isLikely])).toEqual([
        [null, undefined],
        ['one', true],
      ]);
    } finally {
      await database.drop();
    }
  });
});

describe('a write by a caller who may not read', () => {
  const BARE = ['_links', 'created_at', 'id', 'redacted', 'updated_at', 'version'];
  const fieldsOf = (body) => Object.keys(body).sort();

  it('answers with nothing but what was sent', async () => {
    const scopes = ['resident', 'case', 'assessment', 'care-plan', 'organization', 'user'];
    const writer = await site.make.scoped(scopes.map((name) => `${name}:write`).join(' '));
    const identifier = mrn();
    const resident = await site.make.resident({ nni: 'HIDDEN-1', identifiers: [identifier] });
    const stay = await site.make.case({ resident_id: resident.id });
    const draft = await site.make.assessment({ case_id: stay.id, answers: WHOLE_FORM });
    const { firstname, lastname } = resident;
    const [assessment_id, goals] = [draft.id, [{ flag: 'mood', description: 'Cheerful' }]];
    const writes = [
      ['PUT', `resident/${resident.id}`, {}, []],
      ['PATCH', `resident/${resident.id}`, { gender: 2 }, ['gender']],
      ['POST', 'resident/_upsert', { identifier, identifiers: [], firstname, lastname }, ['firstname', 'lastname']],
      ['PUT', `case/${stay.id}`, {}, []],
      ['POST', `case/${stay.id}/leave`, { date: '2026-03-01' }, []],
      ['PUT', `assessment/${draft.id}`, { answers: {} }, []],
      ['POST', `assessment/${draft.id}/complete`, {}, []],
      ['POST', `assessment/${draft.id}/correct`, { reason: 'Test' }, []],
      ['POST', 'care-plan', { assessment_id, goals }, ['assessment_id']],
      ['PUT', `organization/${stay.organization_id}`, {}, []],
      ['PUT', `user/${(await site.make.user()).id}`, {}, []],
    ];
    for (const [method, path, body, echoed] of writes) {
      const answer = await writer.must(method, `/v2/${path}`, body);
      expect([path, fieldsOf(answer), fieldsOf(answer._links)]).toEqual([path, [...BARE, ...echoed].sort(), ['self']]);
    }
    expect(await writer.must('POST', '/v2/resident', { firstname, lastname })).toMatchObject({ nni: null });
    expect((await writer.must('PUT', `/v2/resident/${resident.id}/gender`, { value: 1 })).value).toBe(1);
  });

  it('shows the record only where the user may read, on both faces', async () => {
    const [writes, reads] = await Promise.all(['write', 'read'].map((how) => site.make.role([`resident:${how}`])));
    const user = await site.make.signedIn(writes.id, [reads.id, here.organization_id]);
    const put = ({ resident_id }) => user.must('PUT', `/v2/resident/${resident_id}`, {});
    expect([(await put(here)).firstname, fieldsOf(await put(there))]).toEqual(['Test', BARE]);

    const patch = (stay, op) =>
      fhirOf(user).patch(`Patient/${stay.resident_id}`, [{ op, path: '/active', value: true }]);
    const answers = [await patch(here, 'add'), await patch(there, 'add'), await patch(there, 'test')];
    expect(answers.map(({ status, body }) => [status, Boolean(body.name)])).toEqual([
      [200, true],
      [200, false],
      [404, false],
    ]);
  });
});
