import { badFields, ids } from '../support/api.js';
import { bulkOf } from '../support/bulk.js';
import { unique } from '../support/factories.js';
import { observation } from '../support/fhir.js';
import { fhir, merge, read, resident, site, unmerge } from '../support/merges.js';
import { AINO, EINO, number, patientOf } from '../support/people.js';

const national = ({ nni }) => ({ system: 'urn:rai-api:nni', value: nni });
const found = async (criteria, api = site.admin) => ids(await api.must('POST', '/v2/resident/_search', criteria));

async function merged() {
  const [survivor, source] = [await resident({ nni: unique('N') }), await resident({ nni: unique('N') })];
  expect((await merge(survivor, source)).status).toBe(200);
  return { survivor, source };
}

it('finds the survivor by a retired national identifier, after a second merge too, until it is undone', async () => {
  const { survivor, source } = await merged();
  const third = await resident({ nni: unique('N') });
  expect([await found({ nni: source.nni }), await found({ nni: source.nni, gender: 1 })]).toEqual([[survivor.id], []]);
  await merge(third, survivor);
  expect(await found({ nni: source.nni })).toEqual([third.id]);
  await unmerge(third, survivor);
  await unmerge(survivor, source);
  expect(await found({ nni: source.nni })).toEqual([source.id]);
});

it('makes no second resident with it, until it is taken off the survivor', async () => {
  const { survivor, source } = await merged();
  const refusals = [
    await site.admin.post('/v2/resident', { ...AINO, nni: source.nni }),
    await site.admin.post('/v2/resident/_upsert', { ...AINO, nni: source.nni, identifier: number() }),
  ];
  expect(refusals.map((answer) => [answer.status, badFields(answer)])).toEqual([
    [409, ['nni']],
    [409, ['nni']],
  ]);

  const patient = await fhir.read(`Patient/${survivor.id}`);
  await site.admin.must('PUT', `/fhir/Patient/${survivor.id}`, { ...patient, identifier: [national(survivor)] });
  const other = await resident({ ...EINO, nni: source.nni });
  expect(await found({ nni: source.nni })).toEqual([other.id]);
});

it("files an import under it on the survivor, whose details stay, and refuses another person's", async () => {
  const { survivor, source } = await merged();
  const [id, resultId] = [unique('p'), unique('o')];
  const imported = await bulkOf(site.admin).import([
    patientOf({ ...AINO, lastname: 'Vanhanen' }, national(source), { id }),
    observation({ id: resultId, subject: { reference: `Patient/${id}` } }),
  ]);
  expect([imported.errors, await fhir.ids(`Observation?patient=${survivor.id}`)]).toEqual([0, [resultId]]);
  const stranger = await bulkOf(site.admin).import([patientOf(EINO, national(source), { id: unique('p') })]);
  expect(stranger.errors).toBe(1);
  expect(await read('resident', survivor)).toMatchObject({ ...AINO, nni: survivor.nni });
});

it('does not show the survivor to a user of another ward', async () => {
  const { survivor, source } = await merged();
  const [own, other] = [await site.make.organization(), await site.make.organization()];
  await site.make.case({ resident_id: survivor.id, organization_id: own.id });
  const seenFrom = async (ward) => found({ nni: source.nni }, await site.make.signedIn(['nurse', ward.id]));
  expect([await seenFrom(own), await seenFrom(other)]).toEqual([[survivor.id], []]);
});
