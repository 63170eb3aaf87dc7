import { asClient, statuses } from '../support/api.js';
import { ASYNC, bulkOf, countsOf, withoutStamp } from '../support/bulk.js';
import { connectPostgres, ENGINE } from '../support/database.js';
import { deploy, eventually, useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { concept, fhirOf, observation, patient, post, referenceOf, to } from '../support/fhir.js';

const site = useDeployment();
let fhir, bulk, stays, people, results, group;
const references = (resources) => resources.map(referenceOf).sort();

beforeAll(async () => {
  [fhir, bulk] = [fhirOf(site.admin), bulkOf(site.admin)];
  stays = [await site.make.case(), await site.make.case()];
  people = await Promise.all(stays.map(({ resident_id }) => fhir.read(`Patient/${resident_id}`)));
  results = await fhir.createAll([
    ...Array.from({ length: 30 }, (_, n) => observation({ subject: to(people[n % 2]), code: concept(`${n % 3}-0`) })),
    observation({ valueString: 'About nobody' }),
  ]);
  const member = people.map((one, index) => ({ entity: to(one), inactive: index === 1 }));
  group = await fhir.create({ resourceType: 'Group', type: 'person', actual: true, member });
});

it('exports the system, Patients and a Group, by type and by filter', async () => {
  const manifest = await bulk.result(site.admin.get('/fhir/%24export?_type=Patient,Observation', ASYNC));
  expect(manifest).toMatchObject({
    requiresAccessToken: true,
    error: [],
    output: [
      { type: 'Patient', count: 2 },
      { type: 'Observation', count: 31 },
    ],
  });
  expect(await bulk.contents(manifest.output)).toEqual([...people, ...results]);
  expect(await bulk.export('Patient/$export?_type=Observation')).toEqual(results.slice(0, 30));
  expect(references(await bulk.export(`Group/${group.id}/$export?_type=Patient,Observation`))).toEqual(
    references([people[0], ...results.slice(0, 30).filter((_, n) => n % 2 === 0)]),
  );
  const filters = encodeURIComponent('Observation?code=0-0,1-0,Observation?code=1-0');
  expect(references(await bulk.export(`$export?_type=Observation&_typeFilter=${filters}`))).toEqual(
    references(results.slice(0, 30).filter((_, n) => n % 3 < 2)),
  );

  const parameter = [
    { name: 'patient', valueReference: to(people[1]) },
    { name: '_type', valueString: 'Patient' },
  ];
  const chosen = await bulk.result(
    site.admin.post('/fhir/Patient/$export', { resourceType: 'Parameters', parameter }, ASYNC),
  );
  expect(await bulk.contents(chosen.output)).toEqual([people[1]]);
});

it('gives what changed and what was deleted since an earlier export', async () => {
  const doomed = await fhir.create(observation());
  const { transactionTime } = await bulk.result(site.admin.get('/fhir/$export?_type=Group', ASYNC));
  const changed = await fhir.store({ ...results[0], status: 'amended' });
  await fhir.must('DELETE', referenceOf(doomed));
  const { output, deleted } = await bulk.result(site.admin.get(`/fhir/$export?_since=${transactionTime}`, ASYNC));
  expect([await bulk.contents(output), await bulk.contents(deleted)]).toMatchObject([
    [changed],
    [{ entry: [{ request: { method: 'DELETE', url: referenceOf(doomed) } }] }],
  ]);
});

it('refuses what it does not understand, unless asked to be lenient', async () => {
  const queries = [
    '_type=Unicorn',
    '_since=soon',
    '_outputFormat=csv',
    '_typeFilter=Patient%3Fcolour%3Dred',
    '_elements=id',
  ];
  const answers = await Promise.all(
    [...queries.map((query) => `$export?${query}`), 'Group/absent/$export'].map((path) =>
      site.admin.get(`/fhir/${path}`, ASYNC),
    ),
  );
  expect(statuses(answers)).toEqual([400, 400, 400, 400, 400, 404]);
  const { error } = await bulk.result(
    site.admin.get('/fhir/$export?_type=Group&_elements=id', { prefer: 'respond-async, handling=lenient' }),
  );
  expect((await bulk.contents(error))[0].issue[0].diagnostics).toContain('_elements');
});

it('holds only what its caller reaches, and gives its files to them alone, while they still may', async () => {
  const nurse = await site.make.signedIn(['nurse', stays[0].organization_id]);
  const { output } = await bulkOf(nurse).result(nurse.get('/fhir/Patient/$export?_type=Patient', ASYNC));
  expect(await bulkOf(nurse).contents(output)).toEqual([people[0]]);
  const [event] = await site.admin.read(
    `/v2/audit-events?action=export&user_id=${nurse.user.id}&resident_id=${people[0].id}`,
  );
  expect(event.resident_ids).toEqual([people[0].id]);
  await site.admin.must('DELETE', `/v2/user/${nurse.user.id}/role/nurse`);
  await site.admin.must('POST', `/v2/user/${nurse.user.id}/role`, {
    role_id: 'nurse',
    organization_id: stays[1].organization_id,
  });
  const { url } = output[0];
  expect(statuses([await fetch(url), await nurse.get(url), await site.admin.get(url)])).toEqual([401, 403, 404]);

  const narrow = await site.make.scoped('system/Patient.read');
  expect([
    await bulkOf(narrow).export('$export'),
    (await narrow.get('/fhir/$export?_type=Group', ASYNC)).status,
  ]).toEqual([people, 403]);
  const client = await site.admin.must('POST', '/v2/client', {
    name: 'Few',
    grant_types: ['client_credentials'],
    scope: 'system/*.read',
    read_allowance: 1,
  });
  const greedy = await asClient(site.url, client);
  expect((await bulkOf(greedy).result(greedy.get('/fhir/$export', ASYNC))).issue[0].diagnostics).toContain(
    'read_allowance',
  );
  expect(await site.admin.read(`/v2/audit-events?alert=mass_read&client_id=${client.id}`)).toHaveLength(1);
});

it('keeps its files sealed, and ends them on DELETE, after a day, and with an erasure', async () => {
  const resident = await site.make.resident({ lastname: unique('Sealed') });
  const exported = async () => {
    const location = await bulk.location(site.admin.get('/fhir/$export?_type=Patient', ASYNC));
    return { location, id: location.split('/').at(-1), file: (await bulk.ended(location)).body.output[0].url };
  };
  const [first, second, third] = [await exported(), await exported(), await exported()];
  const parts = () => site.database.query(`SELECT * FROM file_part WHERE id LIKE '${third.id}%'`);
  expect((await parts()).map(({ content }) => Buffer.from(content, 'base64')[0])).toEqual([1]);
  await site.admin.must('DELETE', `/v2/job/${first.id}`);
  await site.database.query(`UPDATE job SET updated_at = ${Date.now() - 86_400_001} WHERE id = '${second.id}'`);
  const downloads = async () =>
    statuses(await Promise.all([first, second, third].map(({ file }) => site.admin.get(file))));
  expect(await downloads()).toEqual([200, 404, 404]);
  await site.admin.must('POST', `/v2/resident/${resident.id}/erase`, { reason: 'Request' });
  expect(await downloads()).toEqual([404, 404, 404]);
  await eventually(async () => expect(await parts()).toEqual([]));
});

it('gives the same resources after an import into an empty server, twins and stored Bundles too', async () => {
  const assessment = await site.make.corrected(await site.make.completed({ case_id: stays[0].id }));
  await site.admin.must('POST', '/v2/care-plan', {
    assessment_id: assessment.id,
    goals: [{ flag: 'mood', description: 'Sings' }],
  });
  await fhir.create({ resourceType: 'Bundle', type: 'collection', entry: [{ resource: observation() }] });
  const sorted = (resources) =>
    resources.map(withoutStamp).sort((a, b) => referenceOf(a).localeCompare(referenceOf(b)));
  const before = await bulk.export('$export');
  expect(countsOf(await bulk.import(before))).toEqual([before.length, 0, before.length, 0]);
  const empty = await deploy();
  try {
    expect(await bulkOf(empty.admin).import(before.toReversed())).toMatchObject({ errors: 0, warnings: 1 });
    expect(sorted(await bulkOf(empty.admin).export('$export'))).toEqual(sorted(before));
  } finally {
    await empty.end();
  }
});

(ENGINE === 'postgres' ? it : it.skip).each([
  ['a create', () => fhir.post(patient())],
  ['a transaction with no references', () => fhir.transaction([post(patient()), post(patient())])],
  ['a /v2 change', () => site.make.resident()],
])('waits for %s that got its time before the export, and is slow to commit', async (_, write) => {
  const waitsFor = (event) =>
    eventually(async () => {
      const sql = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = '${event}'`;
      expect(await site.database.query(sql)).not.toHaveLength(0);
    });
  const since = new Date().toISOString();
  const rival = await connectPostgres(site.database.env.DATABASE_URL);
  await rival.query('BEGIN; LOCK TABLE fhir_resource IN SHARE MODE');
  const writing = write();
  await waitsFor('relation');
  const exporting = bulk.export(`$export?_type=Patient&_since=${since}`);
  await Promise.any([waitsFor('advisory'), exporting]);
  await rival.query('COMMIT').finally(() => rival.end());
  await writing;
  const written = await fhir.ids(`Patient?_lastUpdated=ge${since}`);
  expect([written.length > 0, (await exporting).map(({ id }) => id)]).toEqual([true, written]);
});
