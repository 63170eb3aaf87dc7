import { bulkOf } from '../support/bulk.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { concept, fhirOf, to } from '../support/fhir.js';
import { formOf, labResident, labValuesOf, POTASSIUM, reportFor, settledReport } from '../support/lab.js';

const site = useDeployment();
let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

const resident = () => labResident(site.make);
const valuesOf = (one) => labValuesOf(fhir, one);
const settled = (query, holds) => settledReport(site.admin, query, holds);

const documentOf = async (one) => ({
  resourceType: 'DocumentReference',
  status: 'current',
  type: concept('11502-2'),
  subject: { reference: `Patient/${one.id}` },
  content: [
    { attachment: { contentType: 'application/pdf', data: (await reportFor(one.printed)).toString('base64') } },
  ],
});

it.each([
  ['deleted', (document) => fhir.must('DELETE', `DocumentReference/${document.id}`)],
  ['superseded', (document) => fhir.store({ ...document, status: 'superseded' })],
  ['superseded by an import', (document) => bulkOf(site.admin).import([{ ...document, status: 'superseded' }])],
])('withdraws the results of a document that is %s, and reads it anew if it returns', async (_, takeBack) => {
  const one = await resident();
  const document = await fhir.create(await documentOf(one));
  const first = await settled(`resident_id=${one.id}`);
  expect(await valuesOf(one)).toEqual([1.1, 5.6]);
  await takeBack(document);
  await eventually(async () => expect(await valuesOf(one)).toEqual([]));
  await fhir.store(document);
  expect((await settled(`resident_id=${one.id}`, ({ id }) => id !== first.id)).status).toBe('review_required');
});

it("withdraws the results of a document that the same resident's next one replaces", async () => {
  const [one, other] = [await resident(), await resident()];
  const old = await fhir.create(await documentOf(one));
  const { id } = await settled(`resident_id=${one.id}`);
  const relatesTo = [{ code: 'replaces', target: to(old) }];
  const creator = fhirOf(await site.make.scoped('system/*.cr'));
  const content = [{ attachment: { contentType: 'text/plain', data: btoa('Void') } }];
  await creator.create({ ...(await documentOf(one)), content, relatesTo });
  await fhir.create({ ...(await documentOf(other)), relatesTo });
  await settled(`resident_id=${other.id}`);
  expect(await valuesOf(one)).toEqual([1.1, 5.6]);

  const rows = [{ ...POTASSIUM, value: '4.6', flag: undefined }];
  const data = (await reportFor(one.printed, { rows })).toString('base64');
  await fhir.create({
    ...(await documentOf(one)),
    content: [{ attachment: { contentType: 'application/pdf', data } }],
    relatesTo,
  });
  const next = await settled(`resident_id=${one.id}`, (report) => report.id !== id);
  if (next.status !== 'approved') await site.admin.must('POST', `/v2/lab-report/${next.id}/approve`, {});
  expect(await valuesOf(one)).toEqual([4.6]);
});

it('puts a copy before a reviewer once the document that it repeats is superseded', async () => {
  const one = await resident();
  const sent = await documentOf(one);
  const old = await fhir.create(sent);
  const first = await settled(`resident_id=${one.id}`);
  await fhir.create(sent);
  const copy = await settled(`resident_id=${one.id}`, ({ id }) => id !== first.id);
  expect(copy.status).toBe('duplicate');
  await fhir.store({ ...old, status: 'superseded' });
  await eventually(async () =>
    expect((await site.admin.read(`/v2/lab-report/${copy.id}`)).status).toBe('review_required'),
  );
  await site.admin.must('POST', `/v2/lab-report/${copy.id}/approve`, {});
  expect(await valuesOf(one)).toEqual([1.1, 5.6]);
});

it('erases the results of an extraction that name the resident, and no others', async () => {
  const [one, other] = [await resident(), await resident()];
  const results = [];
  for (const { printed } of [one, other]) {
    const form = formOf(await reportFor(printed));
    const { task_id } = await site.admin.must('POST', '/v2/extract', form, { prefer: 'respond-async' });
    results.push(`/v2/tasks/${task_id}/results`);
    await eventually(async () => expect((await site.admin.read(results.at(-1))).patient.id).toBe(printed.id));
  }
  await site.admin.must('POST', `/v2/resident/${one.id}/erase`, { reason: 'Request 17' });
  expect([(await site.admin.get(results[0])).status, (await site.admin.get(results[1])).status]).toEqual([409, 200]);
});
