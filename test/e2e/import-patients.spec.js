import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bulkOf, countsOf, ndjson } from '../support/bulk.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { byIdentifier, fhirOf, observation } from '../support/fhir.js';
import { AINO, EINO, number, patientOf } from '../support/people.js';
import { rai } from '../support/process.js';

const site = useDeployment();
let bulk, fhir;
beforeAll(() => void ([bulk, fhir] = [bulkOf(site.admin), fhirOf(site.admin)]));

const result = (patientId, id = unique('o'), more) =>
  observation({ id, subject: { reference: `Patient/${patientId}` }, ...more });
const resultsOf = (id) => fhir.ids(`Observation?patient=${id}`);
const holderOf = async (identifier) => (await site.admin.must('POST', '/v2/resident/_search', { identifier }))[0];

it("finds a resident of the census by a record number, and rewrites this file's and later files' references", async () => {
  const [identifier, local, id] = [number(), number('urn:example:local'), unique('p')];
  const resident = await site.make.resident({ ...AINO, nni: unique('N'), identifiers: [identifier, local] });
  const lines = [result(id), patientOf(AINO, identifier, { id, telecom: [{ system: 'phone', value: '555-0100' }] })];
  expect([countsOf(await bulk.import(lines)), countsOf(await bulk.import(lines))]).toEqual([
    [2, 2, 0, 0],
    [2, 0, 2, 0],
  ]);
  expect(countsOf(await bulk.import([result(id)]))).toEqual([1, 1, 0, 0]);
  expect([await fhir.ids(`Patient?${byIdentifier(identifier)}`), (await resultsOf(resident.id)).length]).toEqual([
    [resident.id],
    2,
  ]);
  expect(await holderOf(local)).toMatchObject({ nni: resident.nni, identifiers: [identifier, local] });
  expect((await fhir.read(`Patient/${resident.id}`)).telecom).toHaveLength(1);
});

it('finds one by the national identifier, also from a Bundle, but not by an insurance number', async () => {
  const insurance = {
    ...number('urn:example:insurance'),
    type: { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v2-0203', code: 'MB' }] },
  };
  const wife = await fhir.create(patientOf(AINO, [insurance, { system: 'urn:rai-api:nni', value: unique('N') }]));
  const fullUrl = 'urn:uuid:6e1f3f0e-51a4-4f6b-9a53-0c1d2e3f4a5b';
  const entry = [
    { fullUrl, resource: patientOf(AINO, wife.identifier[1]) },
    { resource: observation({ subject: { reference: fullUrl } }) },
  ];
  const imported = await bulk.import([
    { resourceType: 'Bundle', type: 'collection', entry },
    patientOf(EINO, insurance, { id: unique('p') }),
  ]);
  expect([
    imported.errors,
    (await resultsOf(wife.id)).length,
    (await fhir.ids(`Patient?${byIdentifier(insurance)}`)).length,
  ]).toEqual([0, 1, 2]);
});

describe("two homes' exports with the same ids", () => {
  function homes() {
    const [id, other, shared, visit] = ['p', 'p', 'o', 'e'].map(unique);
    const [hers, his] = [number('urn:example:home-a'), number('urn:example:home-b')];
    const encounter = (patientId) => ({
      resourceType: 'Encounter',
      id: visit,
      status: 'finished',
      class: { code: 'IMP' },
      subject: { reference: `Patient/${patientId}` },
    });
    return {
      ...{ id, other, shared, hers, his },
      a: [patientOf(AINO, hers, { id }), result(id, shared), encounter(id)],
      b: [
        patientOf(EINO, his, { id }),
        result(id),
        patientOf({ ...EINO, firstname: 'Toivo' }, undefined, { id: other }),
        result(other, shared),
        encounter(other),
        result(other, undefined, { encounter: { reference: `Encounter/${visit}` } }),
      ],
    };
  }

  it('leave the first person and her record as they were', async () => {
    const { id, other, shared, a, b } = homes();
    await bulk.import(a);
    const before = await fhir.all(`Patient/${id}/$everything`);
    expect(await bulk.reasons((await bulk.import(b)).error)).toEqual({
      1: expect.stringMatching(/another person.*source/),
      2: expect.stringContaining(`Patient/${id} was refused`),
      4: expect.stringContaining(`Observation/${shared} is stored about another resident`),
      5: expect.stringContaining('is stored about another resident'),
      6: expect.stringContaining('was refused'),
    });
    expect([await fhir.all(`Patient/${id}/$everything`), await resultsOf(other)]).toEqual([before, []]);
  });

  it('file nothing on the first person when they come together, or when the second Patient is invalid', async () => {
    const { id, a, b } = homes();
    expect(countsOf(await bulk.import([a[0], b[0], b[1]]))).toEqual([3, 1, 0, 2]);
    expect(countsOf(await bulk.import([{ ...b[0], active: 'yes' }, b[1]]))).toEqual([2, 0, 0, 2]);
    const conditional = { ifNoneExist: 'identifier=none', resource: b[0] };
    expect(countsOf(await bulk.import([conditional, b[1]]))).toEqual([2, 0, 0, 2]);
    expect([(await site.admin.read(`/v2/resident/${id}`)).firstname, await resultsOf(id)]).toEqual(['Aino', []]);
  });

  it('are not mixed up when both people are in the census, nor by a search for the number', async () => {
    const { id, hers, his, a, b } = homes();
    const first = await site.make.resident({ ...AINO, identifiers: [hers] });
    const second = await site.make.resident({ ...EINO, identifiers: [his] });
    await bulk.import([a[0]]);
    expect(countsOf(await bulk.import([b[0], b[1]]))).toEqual([2, 0, 0, 2]);
    const searching = observation({ subject: { reference: `Patient?${byIdentifier(hers)}` } });
    expect(countsOf(await bulk.import([patientOf(EINO, hers, { id: unique('p') }), searching]))).toEqual([2, 0, 0, 2]);
    await bulk.import([result(id)]);
    expect([(await resultsOf(first.id)).length, await resultsOf(second.id)]).toEqual([1, []]);
  });

  it('stay apart when the source is named, however that is typed', async () => {
    const { id, shared, his, a, b } = homes();
    await bulk.import(a);
    expect(countsOf(await bulk.import(b, '?source=Home B'))).toEqual([6, 6, 0, 0]);
    const file = join(site.database.dataDir, 'b.ndjson');
    writeFileSync(file, ndjson(b));
    expect((await rai(['import', '--source', ' home  b', file], site.database.env)).stdout).toContain(
      '0 imported, 6 skipped',
    );
    const second = await holderOf(his);
    expect([second.firstname, (await resultsOf(second.id)).length, await resultsOf(id)]).toEqual(['Eino', 1, [shared]]);

    expect((await bulk.reasons((await bulk.import([result(id)], '?source=home-c')).error))[1]).toContain(
      `Patient/${id} is not stored`,
    );
    expect([
      (await bulk.start(b, '?source=')).status,
      (await rai(['import', '--source', ' ', file], site.database.env)).stderr,
    ]).toEqual([400, expect.stringContaining('--source must be')]);
  });
});

it("files a merged Patient's data on the survivor, whom it does not update, and on itself again after an unmerge", async () => {
  const [kept, old, id, linked] = [number(), number(), unique('p'), unique('p')];
  const survivor = await site.make.resident({ ...AINO, identifiers: [kept] });
  const copy = patientOf({ ...AINO, lastname: 'Vanhanen' }, old, { id });
  await bulk.import([copy]);
  await bulk.import([{ ...copy, id: linked }]);
  const parties = { source_id: id, reason: 'Twice' };
  await site.admin.must('POST', `/v2/resident/${survivor.id}/merge`, parties);

  const again = await bulk.import([copy, { ...copy, id: linked }, result(id), result(linked)]);
  expect([countsOf(again), Object.values(await bulk.reasons(again.warning))]).toEqual([
    [4, 2, 2, 0],
    Array(2).fill(expect.stringContaining('merged')),
  ]);
  expect([(await holderOf(kept)).lastname, (await resultsOf(survivor.id)).length]).toEqual(['Testinen', 2]);
  await site.admin.must('POST', `/v2/resident/${survivor.id}/unmerge`, parties);
  await bulk.import([result(id), result(linked)]);
  expect(await resultsOf(id)).toHaveLength(2);
});

it('refuses a Patient who has the numbers of two residents, and links two lines to one', async () => {
  const numbers = [number(), number()];
  const residents = await Promise.all(
    numbers.map((identifier) => site.make.resident({ ...AINO, identifiers: [identifier] })),
  );
  const [both, one, other] = ['p', 'p', 'p'].map(unique);
  const lines = [
    patientOf(AINO, numbers, { id: both }),
    ...[one, other].flatMap((id) => [patientOf(AINO, numbers[0], { id }), result(id)]),
  ];
  expect(await bulk.reasons((await bulk.import(lines)).error)).toEqual({
    1: expect.stringContaining('several residents'),
  });
  expect(await resultsOf(residents[0].id)).toHaveLength(2);
});

it("refuses a stored Patient's line that has another resident's number, and keeps it", async () => {
  const [hers, his, id] = [number(), number(), unique('p')];
  const other = await fhir.create(patientOf(EINO, his));
  await bulk.import([patientOf(AINO, hers, { id })]);
  expect(countsOf(await bulk.import([patientOf(AINO, his, { id }), result(id)]))).toEqual([2, 0, 0, 2]);
  expect(await fhir.ids(`Patient?${byIdentifier(his)}`)).toEqual([other.id]);
  expect(await site.admin.allPages('/v2/identity-conflicts')).toContainEqual(
    expect.objectContaining({ resident_id: other.id }),
  );
});

it("files the data of a retired Patient whose line has the survivor's newer details", async () => {
  const [identifier, id] = [number(), unique('p')];
  const survivor = await site.make.resident(AINO);
  await bulk.import([patientOf(AINO, identifier, { id })]);
  await site.admin.must('POST', `/v2/resident/${survivor.id}/merge`, { source_id: id, reason: 'Twice' });
  const corrected = { ...AINO, lastname: 'Kokeinen', birth_date: '1938-02-04' };
  await site.admin.must('PUT', `/v2/resident/${survivor.id}`, corrected);
  expect(countsOf(await bulk.import([patientOf(corrected, identifier, { id }), result(id)]))).toEqual([2, 1, 1, 0]);
  expect(await resultsOf(survivor.id)).toHaveLength(1);
});

it("gives a file's later data to the source after an unmerge, if its id was first seen during the merge", async () => {
  const [identifier, id] = [number(), unique('p')];
  const survivor = await site.make.resident({ ...EINO, identifiers: [number()] });
  const source = await site.make.resident({ ...AINO, identifiers: [identifier] });
  const body = { source_id: source.id, reason: 'Checked' };
  await site.admin.must('POST', `/v2/resident/${survivor.id}/merge`, { ...body, confirm_different: true });
  await bulk.import([patientOf(AINO, identifier, { id }), result(id)]);
  await site.admin.must('POST', `/v2/resident/${survivor.id}/unmerge`, body);
  await bulk.import([result(id, 'after-unmerge')]);
  expect([(await resultsOf(survivor.id)).length, await resultsOf(source.id)]).toEqual([1, ['after-unmerge']]);
});
