import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ASYNC, bulkOf, countsOf, ndjson } from '../support/bulk.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { fhirOf, observation, patient, referenceOf, to, urn } from '../support/fhir.js';
import { AINO, EINO, patientOf } from '../support/people.js';
import { rai } from '../support/process.js';

const site = useDeployment();
let fhir, bulk;
beforeAll(() => void ([fhir, bulk] = [fhirOf(site.admin), bulkOf(site.admin)]));

const UNKNOWN = {
  extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/data-absent-reason', valueCode: 'unknown' }],
};
const someone = (fields) => patient({ id: unique('p'), ...fields });
const result = (subject, fields) => observation({ id: unique('o'), subject, ...fields });
const visit = (subject, id = unique('e')) => ({
  resourceType: 'Encounter',
  id,
  status: 'finished',
  class: { code: 'IMP' },
  subject,
});
const provenance = (target) => ({
  resourceType: 'Provenance',
  id: unique('v'),
  target: [to(target)],
  recorded: '2026-03-01T08:00:00Z',
  agent: [{ who: { display: 'Test' } }],
});
const byOriginal = ({ resourceType, id }) => fhir.all(`${resourceType}?_tag=urn:rai-api:original-id|${id}`);

it.each(['', '?source=vendor'])(
  'gives bad ids valid ones, which references follow in later imports too: "%s"',
  async (query) => {
    const who = someone({ id: unique('p_') });
    const stay = visit(to(who), unique('e').padEnd(66, 'A'));
    const weight = result(to(who), {
      id: unique('o').padEnd(88, 'b'),
      encounter: { reference: `${referenceOf(stay)}/_history/2` },
    });
    expect(await bulk.import([weight, who], query)).toMatchObject({ imported: 2, errors: 0, warnings: 1 });
    expect(await bulk.import([stay, weight, who], query)).toMatchObject({ imported: 1, skipped: 2, warnings: 0 });
    const [[resident], [encounter], [stored]] = await Promise.all([who, stay, weight].map(byOriginal));
    expect([stored.subject, stored.encounter, encounter.subject]).toEqual([to(resident), to(encounter), to(resident)]);
  },
);

it('stores what lacks a target other than its Patient, and the link works once that arrives', async () => {
  const [place, absent] = [{ resourceType: 'Organization', id: unique('g'), name: 'Test Site' }, someone()];
  const who = someone({
    extension: [{ url: 'urn:example:site', valueReference: to(place) }],
    link: [{ type: 'seealso', other: to(absent) }],
  });
  const stay = visit(to(who));
  const weight = result(to(who), { encounter: to(stay) });
  const done = await bulk.import([weight, who, { ...stay, status: 'bad' }, result(to(absent))]);
  expect([await bulk.reasons(done.error), await bulk.reasons(done.warning)]).toEqual([
    {
      3: expect.stringContaining('Encounter.status'),
      4: expect.stringContaining(`${referenceOf(absent)} is not stored`),
    },
    {
      1: expect.stringContaining(`${referenceOf(stay)} is not stored`),
      2: expect.stringContaining(referenceOf(place)),
    },
  ]);
  expect((await site.admin.put(`/fhir/${referenceOf(who)}`, { ...who, gender: 'other' })).status).toBe(200);
  await fhir.store(stay);
  expect(await fhir.ids(`Observation?patient=${who.id}&encounter.status=finished`)).toEqual([weight.id]);
});

it('loses an element and not the resource, unless it is strict or an ordinary write', async () => {
  const who = await fhir.store(someone());
  const lines = [
    { resourceType: 'Condition', id: unique('c'), clinicalStatus: UNKNOWN, subject: to(who) },
    { resourceType: 'AllergyIntolerance', id: unique('a'), clinicalStatus: UNKNOWN, patient: to(who) },
    result(to(who), { encounter: { reference: 'Location/1' } }),
    result(to(who), { extension: [{ url: 'urn:example:empty' }] }),
    result(to(who), { performer: [{ reference: urn() }, { reference: '12345' }] }),
    result(to(who), { performer: [{ reference: 'Practitioner?identifier=urn:example:staff|none' }] }),
    result(to(who), { encounter: { reference: 'Encounter/absent' } }),
  ];
  expect(countsOf(await bulk.import([...lines, someone({ id: 'a_b' })], '?strict=true'))).toEqual([8, 0, 0, 8]);
  for (const line of lines) expect((await site.admin.put(`/fhir/${referenceOf(line)}`, line)).status).toBe(400);
  expect(
    (await site.admin.post('/fhir/$import', { input: [{ url: 'https://ehr.example.org/a' }], strict: 'yes' }, ASYNC))
      .status,
  ).toBe(400);

  expect(await bulk.import(lines)).toMatchObject({ imported: 7, errors: 0, warnings: 7 });
  const stored = await Promise.all(lines.map((line) => fhir.read(referenceOf(line))));
  expect(stored.map((one) => one.clinicalStatus ?? one.encounter ?? one.extension ?? one.performer)).toEqual([
    ...Array(5).fill(undefined),
    [{ identifier: { system: 'urn:example:staff', value: 'none' } }],
    { reference: 'Encounter/absent' },
  ]);
  expect(countsOf(await bulk.import(lines))).toEqual([7, 0, 7, 0]);
  const unowned = [urn(), '12345', 'Patient?name=nobody', 'Group?code=none'].map((reference) => result({ reference }));
  expect(countsOf(await bulk.import(unowned))).toEqual([4, 0, 0, 4]);
});

it("leaves out a Bundle's link that turns out to be of the wrong type, and keeps the right one to the same entry", async () => {
  const [who, fullUrl] = [await fhir.store(someone()), urn()];
  const stay = visit(to(who));
  const weight = result(to(who), { encounter: { reference: fullUrl }, specimen: { reference: fullUrl } });
  const bundle = {
    resourceType: 'Bundle',
    type: 'collection',
    entry: [{ resource: weight }, { fullUrl, resource: stay }],
  };
  const done = await bulk.import([bundle]);
  const { encounter, specimen } = await fhir.read(referenceOf(weight));
  expect([encounter, specimen, done.warnings]).toEqual([to(stay), undefined, 1]);
});

describe('a resource that names no Patient and comes before its target', () => {
  async function early() {
    const [own, other] = [await site.make.case(), await site.make.case()];
    const nurses = [];
    for (const { organization_id } of [own, other]) nurses.push(await site.make.signedIn(['nurse', organization_id]));
    const weight = result({ reference: `Patient/${own.resident_id}` });
    const first = provenance(weight);
    const second = provenance(first);
    expect(await bulk.import([second, first])).toMatchObject({ imported: 2, warnings: 1 });
    const reads = () =>
      Promise.all(
        nurses.flatMap((nurse) =>
          [first, second].map(async (one) => (await fhirOf(nurse).get(referenceOf(one))).status),
        ),
      );
    return { own, nurses, weight, first, reads };
  }

  it.each([
    ['an import', (weight) => bulk.import([weight])],
    ['a PUT', (weight) => fhir.store(weight)],
  ])("becomes that resident's when %s brings the target, and is erased with them", async (_, bring) => {
    const { own, weight, first, reads } = await early();
    expect(await reads()).toEqual([404, 404, 404, 404]);
    await bring(weight);
    expect(await reads()).toEqual([200, 200, 404, 404]);
    await site.admin.must('POST', `/v2/resident/${own.resident_id}/erase`, { reason: 'Test' });
    const { fhir_resource, fhir_version } = await site.database.dump();
    expect([...fhir_resource, ...fhir_version].filter(({ reference }) => reference === referenceOf(first))).toEqual([]);
  });

  it('is not gained by a limited caller, who cannot leave a link open either', async () => {
    const { nurses, weight, reads } = await early();
    await fhirOf(nurses[0]).store(weight);
    expect(await reads()).toEqual([404, 404, 404, 404]);
    const open = result(weight.subject, { encounter: { reference: 'Encounter/absent' } });
    expect(countsOf(await bulkOf(nurses[0]).import([open]))).toEqual([1, 0, 0, 1]);
  });
});

it("files nothing on a resident through the result of a refused Patient that has her result's id", async () => {
  const hers = patientOf(AINO, undefined, { id: unique('p') });
  const weight = result(to(hers));
  await bulk.import([hers, weight]);
  const his = patientOf(EINO, undefined, { id: hers.id });
  expect(countsOf(await bulk.import([his, weight, provenance(weight)]))).toEqual([3, 0, 0, 3]);
});

it('tells of every warning on the command line, and fails the line with --strict', async () => {
  const [file, warnings] = ['vendor.ndjson', 'warnings.txt'].map((name) => join(site.database.dataDir, name));
  writeFileSync(file, ndjson([someone({ telecom: [], managingOrganization: { reference: 'Organization/absent' } })]));
  expect(await rai(['import', '--strict', file], site.database.env)).toMatchObject({ code: 1 });
  expect(await rai(['import', '--warnings', warnings, file], site.database.env)).toMatchObject({
    code: 0,
    stdout: '1 imported, 0 skipped, 0 errors, 1 warnings.\n',
    stderr: expect.stringMatching(/Patient.telecom[^]*Organization\/absent/),
  });
  expect(JSON.parse(readFileSync(warnings, 'utf8')).issue).toHaveLength(2);
});

it('says when a saved page of a search was cut short', async () => {
  const issue = [{ severity: 'warning', code: 'incomplete', diagnostics: 'Results were truncated.' }];
  const entry = [
    { resource: someone(), search: { mode: 'match' } },
    { resource: { resourceType: 'OperationOutcome', issue }, search: { mode: 'outcome' } },
  ];
  const imported = await bulk.import([{ resourceType: 'Bundle', type: 'searchset', entry }]);
  expect([countsOf(imported), await bulk.reasons(imported.error)]).toEqual([
    [2, 1, 0, 1],
    { 2: expect.stringContaining('Results were truncated.') },
  ]);
});

it('says that a file is empty, and exits with 1 if all are', async () => {
  const [empty, full] = ['empty.ndjson', 'full.ndjson'].map((name) => join(site.database.dataDir, name));
  writeFileSync(empty, '\n');
  writeFileSync(full, ndjson([someone()]));
  const stderr = expect.stringContaining('empty.ndjson, line 1: The file holds no resource.');
  expect(await rai(['import', empty], site.database.env)).toMatchObject({ code: 1, stderr });
  expect(await rai(['import', empty, full], site.database.env)).toMatchObject({ code: 0, stderr });
});

it("warns of a resource whose Patient is another server's", async () => {
  const done = await bulk.import([result({ reference: 'https://ehr.example.org/fhir/Patient/1' })]);
  expect(await bulk.reasons(done.warning)).toEqual({ 1: expect.stringContaining("in no resident's record") });
});

it('stores a visit that ends before it starts, and moves it in a merge', async () => {
  const [who, survivor] = [someone({ remarks: 'Seen' }), someone()];
  const stay = { ...visit(to(who)), period: { start: '2026-03-02', end: '2026-03-01' } };
  expect(await bulk.import([who, survivor, stay])).toMatchObject({ imported: 3, errors: 0, warnings: 2 });
  await site.admin.must('POST', `/v2/resident/${survivor.id}/merge`, { source_id: who.id, reason: 'One person' });
  expect(await fhir.all(`Encounter?patient=${survivor.id}`)).toMatchObject([{ period: stay.period }]);
});

it('keeps the newer state of a resource, whichever export is imported last', async () => {
  const at = (day, resource, changes) => ({
    ...resource,
    ...changes,
    meta: { lastUpdated: `2026-03-${day}T08:00:00Z` },
  });
  const who = someone();
  const [weight, undated] = [result(to(who)), result(to(who))];
  const older = [at('01', who, { active: true }), at('01', weight), { ...undated, status: 'preliminary' }];
  const newer = [at('02', who, { active: false }), at('02', weight, { status: 'entered-in-error' }), undated];
  const read = () => Promise.all([who, weight, undated].map((one) => site.admin.read(`/fhir/${referenceOf(one)}`)));
  const expected = [{ active: false }, { status: 'entered-in-error' }, { status: 'final' }];
  await bulk.import(older);
  await bulk.import(newer);
  expect(await bulk.import([...older, result(to(who))])).toMatchObject({ imported: 1, skipped: 3, warnings: 3 });
  expect(await read()).toMatchObject(expected);

  await site.admin.must('DELETE', `/fhir/${referenceOf(weight)}`);
  expect(await bulk.import([at('01', weight)])).toMatchObject({ imported: 1 });
});
