// A test of a step puts rows back as release 1 stored them, and runs the migration that mends them once more.
import { createDatabase } from '../support/database.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { concept, fhirOf, to } from '../support/fhir.js';
import { formOf, labResident, labValuesOf, reportFor, settledReport } from '../support/lab.js';
import { rai, ROOT, run } from '../support/process.js';

const site = useDeployment();
const sql = (text) => site.database.query(text);

async function migrateAgain(timestamp) {
  await sql(`DELETE FROM migration WHERE "timestamp" = ${timestamp}`);
  await (await site.start()).stop();
}

it("gives the parts of a resident's Device to that resident", async () => {
  const fhir = fhirOf(site.admin);
  const one = await site.make.resident();
  const pump = await fhir.create({ resourceType: 'Device', patient: { reference: `Patient/${one.id}` } });
  const part = await fhir.create({ resourceType: 'Device', parent: to(pump) });
  const partOfPart = await fhir.create({ resourceType: 'Device', parent: to(part) });
  const parts = `fhir_resource WHERE reference IN ('Device/${part.id}', 'Device/${partOfPart.id}')`;
  await sql(`UPDATE fhir_resource SET residents = '' WHERE resource_key IN (SELECT resource_key FROM ${parts})`);
  await sql(`DELETE FROM fhir_term WHERE slot = 2 AND resource_key IN (SELECT resource_key FROM ${parts})`);

  await migrateAgain(1797700002700);
  expect(await sql(`SELECT residents FROM ${parts}`)).toEqual([{ residents: one.id }, { residents: one.id }]);
  await site.admin.must('POST', `/v2/resident/${one.id}/erase`, { reason: 'Test' });
  expect((await site.admin.get(`/fhir/Device/${partOfPart.id}`)).status).toBe(404);
});

it("keeps a waiting lab report on its candidate's ward only if the match is likely", async () => {
  const one = await labResident(site.make, { birth_date: '1929-11-27' });
  const other = await labResident(site.make, { lastname: one.lastname, birth_date: one.birth_date });
  const { organization_id } = await site.make.case({ resident_id: one.id });
  await site.make.case({ resident_id: other.id, organization_id });
  const nurse = await site.make.signedIn(['nurse', organization_id]);
  const send = async (printed) =>
    site.admin.must('POST', '/v2/lab-report', formOf(await reportFor({ ...one.printed, ...printed })));
  const likely = await send({ id: 'X-403' });
  expect(likely).toMatchObject({ resident_id: null, candidates: expect.arrayContaining([one.id, other.id]) });
  await send({ name: 'Unrelated, Person', birthDate: '1929-11-27', id: 'X-404' });
  await sql(`UPDATE lab_report SET review = REPLACE(review, '"isLikely"', '"unused"')`);
  await sql(`UPDATE lab_report SET candidate_id = '${one.id}' WHERE id <> '${likely.id}'`);
  const listed = async () => (await nurse.allPages('/v2/lab-reports')).map(({ id }) => id);
  expect(await listed()).not.toContain(likely.id);

  await migrateAgain(1797700002710);
  expect(await listed()).toEqual([likely.id]);
});

it('withdraws the results of a document that was superseded', async () => {
  const fhir = fhirOf(site.admin);
  const one = await labResident(site.make);
  const data = (await reportFor(one.printed)).toString('base64');
  const { id } = await fhir.create({
    resourceType: 'DocumentReference',
    status: 'current',
    type: concept('11502-2'),
    subject: { reference: `Patient/${one.id}` },
    content: [{ attachment: { contentType: 'application/pdf', data } }],
  });
  await settledReport(site.admin, `resident_id=${one.id}`);
  await sql(
    `UPDATE fhir_resource SET content = REPLACE(content, '"current"', '"superseded"') WHERE reference = 'DocumentReference/${id}'`,
  );
  expect(await labValuesOf(fhir, one)).toEqual([1.1, 5.6]);

  await migrateAgain(1797700002810);
  await eventually(async () => expect(await labValuesOf(fhir, one)).toEqual([]));
});

describe('a database from before release 1', () => {
  let database;
  beforeEach(async () => void (database = await createDatabase()));
  afterEach(() => database.drop());

  async function migrateUpTo(last) {
    const script = `${ROOT}test/released/apply-migrations.js`;
    expect(await run(process.execPath, [script, last], database.env)).toMatchObject({ code: 0 });
  }

  const addResident = () =>
    database.query(
      `INSERT INTO resident (id, version, created_at, updated_at, gender, deceased, identifiers)
       VALUES ('old', 1, 1, 1, 2, '0', '[]')`,
    );

  async function expectRefusal() {
    const before = await database.dump();
    expect(await rai(['migrate'], database.env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('older than release 1'),
    });
    expect(await database.dump()).toEqual(before);
  }

  it('is refused, and left as it was', async () => {
    await migrateUpTo('1797700000500');
    await addResident();
    await expectRefusal();
  });

  it('is refused if release 1 has migrated it but never started on it', async () => {
    await migrateUpTo('1797700001700');
    await database.query(`INSERT INTO care_backfill (id, after_id) VALUES ('cycle', '')`);
    await addResident();
    await expectRefusal();
  });
});
