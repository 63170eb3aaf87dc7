import { badFields, ids, statuses } from '../support/api.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { MISSING_ID, unique } from '../support/factories.js';
import { byIdentifier, fhirOf, observation, statusesIn, post as posting } from '../support/fhir.js';
import { adt, obr, obx, oru } from '../support/hl7.js';
import { formOf, reportFor } from '../support/lab.js';
import { AINO, EINO, number, patientOf, pidOf } from '../support/people.js';

const site = useDeployment();
let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

const GOALS = [{ flag: 'cognition', description: 'Remembers more', target: { scale: 'bims', value: 10 } }];
const subject = ({ id }) => ({ reference: `Patient/${id}` });
const read = (type, { id }) => site.admin.read(`/v2/${type}/${id}`);
const hl7 = (text) => site.admin.must('POST', '/v2/hl7', Buffer.from(text));
const send =
  (action) =>
  (survivor, source, more, query = '') =>
    site.admin.post(`/v2/resident/${survivor.id}/${action}${query}`, {
      source_id: source.id,
      reason: 'Checked',
      ...more,
    });
const [merge, unmerge] = ['merge', 'unmerge'].map(send);

async function resident(fields) {
  const identifier = number();
  return { ...(await site.make.resident({ ...AINO, identifiers: [identifier], ...fields })), identifier };
}

/** A resident with something of every kind. */
async function withRecord(organization_id, start_date, fields) {
  const one = await resident(fields);
  const stay = await site.make.case({ resident_id: one.id, organization_id, start_date });
  await site.admin.must('POST', `/v2/case/${stay.id}/leave`, { date: start_date });
  await site.admin.must('POST', `/v2/case/${stay.id}/return`, { date: '2026-01-25' });
  const assessment = await site.make.completed({ case_id: stay.id, reference_date: start_date });
  const draft = await site.make.assessment({ case_id: stay.id });
  const plan = await site.admin.must('POST', '/v2/care-plan', { assessment_id: assessment.id, goals: GOALS });
  await hl7(adt('A08', pidOf(one, one.identifier), 'PV1|1|I|||||||||||||||||V1', 'AL1|1|DA|7980^Penicillin G^RXNORM'));
  return { ...one, stay, assessment, draft, plan };
}

/** All that an export says of a resident now, apart from versions and the trail. */
async function stateOf({ id }) {
  const {
    fhir: versions,
    exported_at,
    merges,
    hl7_messages,
    ...rows
  } = await site.admin.read(`/v2/resident/${id}/export`);
  const state = { ...rows, fhir: versions.filter(({ current }) => current), messages: ids(hl7_messages) };
  return JSON.parse(
    JSON.stringify(state, (name, value) =>
      ['version', 'updated_at', 'versionId', 'lastUpdated'].includes(name) ? undefined : value,
    ),
  );
}

it('previews, merges and unmerges, and each then has exactly what they had', async () => {
  const [ward, other] = [await site.make.organization(), await site.make.organization()];
  const survivor = await withRecord(ward.id, '2026-01-20', { birth_date: undefined });
  const source = await withRecord(ward.id, '2026-01-10', { lastname: 'Vanhanen', nni: unique('N') });
  await site.make.case({ resident_id: source.id, organization_id: other.id });
  const report = await site.admin.must(
    'POST',
    '/v2/lab-report',
    formOf(reportFor({ name: 'Aino Vanhanen', id: source.identifier.value, birthDate: AINO.birth_date })),
  );
  expect(report).toMatchObject({ status: 'approved', resident_id: source.id });
  const whole = async () => [
    await stateOf(survivor),
    await stateOf(source),
    await site.admin.read(`/v2/organization/${ward.id}/indicators`),
  ];
  const before = await whole();

  const preview = (await merge(survivor, source, {}, '?dry_run=1')).body;
  expect(preview).toMatchObject({
    dry_run: true,
    differences: ['family name'],
    moved: { cases: 2, assessments: 2, care_plans: 1, lab_reports: 1, AllergyIntolerance: 1, Observation: 2 },
    folded_cases: [{ id: source.stay.id, into: survivor.stay.id }],
    gained: ['identifier', 'birthDate'],
  });
  expect(await whole()).toEqual(before);

  const merged = await merge(survivor, source);
  expect([merged.body.moved, (await site.eventOf(merged)).resident_ids.sort()]).toEqual([
    preview.moved,
    [survivor.id, source.id].sort(),
  ]);
  expect(await read('resident', survivor)).toMatchObject({
    nni: source.nni,
    birth_date: AINO.birth_date,
    lastname: 'Testinen',
  });
  expect(await read('case', survivor.stay)).toMatchObject({
    start_date: '2026-01-10',
    leaves: [{ start_date: '2026-01-10', end_date: '2026-01-25' }],
  });
  expect(await read('assessment', source.draft)).toMatchObject({ resident_id: survivor.id, case_id: survivor.stay.id });
  expect((await read('care-plan', source.plan)).goals[0].evaluation.assessment_id).toBe(survivor.assessment.id);
  expect([(await read('lab-report', report)).resident_id, await fhir.ids(`Observation?patient=${source.id}`)]).toEqual([
    survivor.id,
    [],
  ]);
  expect((await site.admin.read(`/v2/organization/${ward.id}/indicators`)).cases).toBe(1);

  expect((await unmerge(survivor, source)).body).toMatchObject({ moved: preview.moved, added_since: [] });
  expect(await whole()).toEqual(before);
  expect(await site.admin.read(`/v2/resident/${source.id}/merges`)).toMatchObject([
    { resident_id: survivor.id, merged: { reason: 'Checked' }, unmerged: { client_id: 'bootstrap' } },
  ]);
  await eventually(async () => {
    const events = (await site.admin.allPages('/v2/changes?limit=1000')).filter(
      ({ data }) => data.source_id === source.id,
    );
    expect(events.map(({ type }) => type)).toEqual(['resident.merged', 'resident.unmerged']);
  });
  expect([(await unmerge(survivor, source)).status, (await merge(survivor, source)).status]).toEqual([409, 200]);
});

it('lists what was added since, sends back what hangs on the source, and lets a person assign the rest', async () => {
  const { id: ward } = await site.make.organization();
  const [survivor, source] = [await withRecord(ward, '2026-01-20'), await withRecord(ward, '2026-01-10')];
  const own = await site.make.case({ resident_id: source.id });
  await merge(survivor, source);
  const [hers, his] = await fhir.createAll([1, 2].map(() => observation({ subject: subject(survivor) })));
  const staying = await site.make.completed({ case_id: survivor.stay.id, reference_date: '2026-01-15' });
  const following = await site.make.completed({ case_id: own.id });
  const correction = await site.make.corrected(source.assessment);
  const opened = await site.make.case({ resident_id: survivor.id });
  await site.admin.must('PUT', `/v2/assessment/${source.draft.id}/answers/B0100`, '0');
  await site.admin.must('PUT', `/v2/resident/${survivor.id}`, { lastname: 'Uusinen' });

  const owners = ({ body }) => Object.fromEntries(body.added_since.map(({ id, resident_id }) => [id, resident_id]));
  const expected = {
    [`Patient/${survivor.id}`]: survivor.id,
    [`Observation/${hers.id}`]: survivor.id,
    [`Observation/${his.id}`]: survivor.id,
    [staying.id]: survivor.id,
    [opened.id]: survivor.id,
    [following.id]: source.id,
    [correction.id]: source.id,
  };
  expect(owners(await unmerge(survivor, source, {}, '?dry_run=1'))).toEqual(expected);
  for (const [id, status] of [
    [staying.id, 409],
    [survivor.assessment.id, 400],
  ])
    expect((await unmerge(survivor, source, { assign_to_source: [id] })).status).toBe(status);
  const assign_to_source = [`Observation/${his.id}`, opened.id];
  expect(owners(await unmerge(survivor, source, { assign_to_source }))).toEqual({
    ...expected,
    ...Object.fromEntries(assign_to_source.map((id) => [id, source.id])),
  });

  expect((await fhir.ids(`QuestionnaireResponse?patient=${source.id}`)).sort()).toEqual(
    ids([source.assessment, source.draft, following, correction]).sort(),
  );
  expect((await fhir.ids(`EpisodeOfCare?patient=${source.id}`)).sort()).toEqual(ids([source.stay, own, opened]).sort());
  expect(await fhir.ids(`Observation?patient=${source.id}`)).toEqual(
    expect.arrayContaining([his.id, `${following.id}.bims`, `${correction.id}.bims`]),
  );
  for (const one of [correction, source.draft]) {
    expect(await read('assessment', one)).toMatchObject({ resident_id: source.id, case_id: source.stay.id });
    expect((await fhir.read(`QuestionnaireResponse/${one.id}`)).extension[0].valueReference.reference).toBe(
      `EpisodeOfCare/${source.stay.id}`,
    );
  }
  expect([(await read('case', survivor.stay)).start_date, (await read('resident', survivor)).lastname]).toEqual([
    '2026-01-15',
    'Uusinen',
  ]);
  for (const { id } of [source, survivor])
    await site.admin.must('POST', `/v2/resident/${id}/erase`, { reason: 'Test' });
});

describe('a retired resident', () => {
  let survivor, source, ward;
  beforeAll(async () => {
    const lastname = unique('Retired');
    [survivor, source, ward] = [
      await resident({ lastname }),
      await resident({ lastname }),
      await site.make.organization(),
    ];
    await site.make.case({ resident_id: source.id, organization_id: ward.id });
    await merge(survivor, source);
  });

  it('names the survivor, also to a ward nurse, and leaves lists and searches', async () => {
    const nurse = await site.make.signedIn(['nurse', ward.id]);
    expect(await nurse.read(`/v2/resident/${source.id}`)).toMatchObject({ merged_into: survivor.id, identifiers: [] });
    expect(
      (
        await (
          await site.make.signedIn(['nurse', (await site.make.organization()).id])
        ).get(`/v2/resident/${source.id}`)
      ).status,
    ).toBe(404);
    expect(ids(await site.admin.allPages('/v2/residents?limit=1000'))).not.toContain(source.id);
    expect(ids(await site.admin.must('POST', '/v2/resident/_search', { lastname: source.lastname }))).toEqual([
      survivor.id,
    ]);
    const searches = [
      `family=${source.lastname}`,
      byIdentifier(source.identifier),
      `_id=${source.id}`,
      `link=${survivor.id}`,
    ];
    expect(await Promise.all(searches.map((query) => fhir.ids(`Patient?${query}`)))).toEqual([
      [survivor.id],
      [survivor.id],
      [source.id],
      [source.id],
    ]);
  });

  it('refuses every write with 409, naming the survivor', async () => {
    const path = `/v2/resident/${source.id}`;
    const before = await read('resident', survivor);
    const renamed = { ...AINO, lastname: 'Muutettu' };
    const allergy = {
      resourceType: 'AllergyIntolerance',
      patient: subject(source),
      verificationStatus: {
        coding: [
          { system: 'http://terminology.hl7.org/CodeSystem/allergyintolerance-verification', code: 'entered-in-error' },
        ],
      },
    };
    for (const answer of [
      await fhir.post(allergy),
      await fhir.put({ ...observation({ subject: subject(source) }), id: unique('o') }),
      await fhir.put(patientOf(renamed, undefined, { id: source.id })),
      await fhir.call('DELETE', `Patient/${source.id}`),
      await fhir.call('PUT', `Patient?${byIdentifier(source.identifier)}`, patientOf(renamed, source.identifier)),
      await fhir.patch(`Patient?${byIdentifier(source.identifier)}`, [{ op: 'add', path: '/active', value: false }]),
      await site.admin.put(path, renamed),
      await site.admin.put(`${path}/lastname`, { value: 'Muutettu' }),
      await site.admin.delete(path),
      await site.admin.post('/v2/resident/_upsert', { ...renamed, identifier: source.identifier }),
      await site.admin.post('/v2/case', { resident_id: source.id, organization_id: ward.id, start_date: '2026-06-01' }),
      await site.admin.post('/v2/lab-report', formOf(reportFor({ name: 'Aino Testinen' }), { resident_id: source.id })),
      await merge(source, await resident()),
      await merge(await resident(), source),
    ])
      expect([answer.status, JSON.stringify(answer.body)]).toEqual([409, expect.stringContaining(survivor.id)]);
    expect(statusesIn((await fhir.batch([posting(allergy), posting(observation())])).body)).toEqual([409, 201]);
    expect(await read('resident', survivor)).toEqual(before);
  });

  it("keeps its number through the survivor's updates, so that a late result is filed", async () => {
    await fhir.must('PUT', `Patient?${byIdentifier(survivor.identifier)}`, patientOf(survivor, survivor.identifier));
    await hl7(oru(pidOf(source, source.identifier), obr('F1'), obx('NM', '4.1')));
    expect(await fhir.ids(`Observation?patient=${survivor.id}`)).toHaveLength(1);
  });

  it("is in the survivor's export, and goes with the survivor's erasure", async () => {
    const { fhir: versions } = await site.admin.read(`/v2/resident/${survivor.id}/export`);
    expect(versions.filter(({ resource }) => resource.id === source.id)).toHaveLength(2);
    await site.admin.must('POST', `/v2/resident/${survivor.id}/erase`, { reason: 'Test' });
    expect([
      (await site.admin.get(`/v2/resident/${source.id}`)).status,
      (await fhir.get(`Patient/${source.id}/_history`)).status,
    ]).toEqual([404, 404]);
    expect(JSON.stringify(await site.database.query('SELECT resident_id FROM resident_merge'))).not.toContain(
      survivor.id,
    );
  });
});

it('needs a reason, two residents, rights everywhere, and a confirmation for two who differ', async () => {
  const [one, other] = [await resident(), await resident(EINO)];
  expect([
    badFields(await merge(one, one)),
    badFields(await merge(one, { id: MISSING_ID })),
    badFields(await merge(one, other, { reason: ' ', dry_run: true })),
  ]).toEqual([['source_id'], ['source_id'], ['dry_run', 'reason']]);
  const { organization_id } = await site.make.case({ resident_id: one.id });
  const nurse = await site.make.signedIn(['nurse', organization_id]);
  expect(
    (await nurse.post(`/v2/resident/${one.id}/merge?dry_run=1`, { source_id: other.id, reason: 'Twice' })).status,
  ).toBe(403);
  expect((await merge(one, other, {}, '?dry_run=true')).body).toMatchObject({
    needs_confirmation: true,
    differences: ['given name', 'birth date', 'sex'],
  });
  expect([(await merge(one, other)).status, (await merge(one, other, { confirm_different: true })).status]).toEqual([
    409, 200,
  ]);
});

it('keeps the number of a system that knew only the source current, so that its updates go on', async () => {
  const hospital = number('urn:example:hospital');
  const survivor = await resident();
  await merge(survivor, await resident({ identifiers: [hospital] }));
  expect(
    (await site.admin.post('/v2/resident/_upsert', { ...AINO, lastname: 'Uusinen', identifier: hospital })).body,
  ).toMatchObject({ id: survivor.id, lastname: 'Uusinen' });
});

it("carries the source's death over, and takes it back again", async () => {
  const { id: ward } = await site.make.organization();
  const [survivor, source] = [await withRecord(ward, '2026-01-20'), await withRecord(ward, '2026-01-10')];
  await site.admin.must('PUT', `/v2/resident/${source.id}`, { deceased_date: '2026-03-01' });
  const before = [await stateOf(survivor), await stateOf(source)];
  await merge(survivor, source);
  expect([await read('case', survivor.stay), await read('care-plan', survivor.plan)]).toMatchObject([
    { end_date: '2026-03-01', end_reason: 'deceased' },
    { status: 'revoked' },
  ]);
  await unmerge(survivor, source);
  expect([await stateOf(survivor), await stateOf(source)]).toEqual(before);
});

it('undoes a chain of merges from its end', async () => {
  const { id: ward } = await site.make.organization();
  const [a, b, c] = [
    await withRecord(ward, '2026-01-10'),
    await withRecord(ward, '2026-01-15'),
    await withRecord(ward, '2026-01-20'),
  ];
  const before = await Promise.all([a, b, c].map(stateOf));
  await merge(b, a);
  await merge(c, b);
  expect([
    (await site.admin.put(`/v2/resident/${a.id}`, { gender: 1 })).body.detail,
    (await unmerge(b, a)).status,
  ]).toEqual([expect.stringContaining(c.id), 409]);
  expect([(await unmerge(c, b)).status, (await unmerge(b, a)).status]).toEqual([200, 200]);
  expect(await Promise.all([a, b, c].map(stateOf))).toEqual(before);

  await merge(c, a);
  await merge(c, b);
  expect((await unmerge(c, a)).body.detail).toContain(`later merge of ${b.id}`);
  expect([(await unmerge(c, b)).status, (await unmerge(c, a)).status]).toEqual([200, 200]);
  expect(await Promise.all([a, b, c].map(stateOf))).toEqual(before);
});

it('lets one of two opposite merges win, and loses no result that is posted meanwhile', async () => {
  const [one, other] = [await resident(), await resident()];
  const results = Array.from({ length: 20 }, (_, index) =>
    fhir.post(observation({ subject: subject(index % 2 ? one : other) })),
  );
  expect(statuses(await Promise.all([merge(one, other), merge(other, one)]))).toEqual([200, 409]);
  const stored = (await Promise.all(results)).filter(({ status }) => status === 201);
  const { merged_into } = await read('resident', one);
  expect(await fhir.ids(`Observation?patient=${merged_into ?? one.id}`)).toHaveLength(stored.length);
});

it('merges by Patient/$merge, with references or identifiers and a preview', async () => {
  const [target, source] = [await resident({ nni: unique('N') }), await resident(EINO)];
  const call = (...parameter) => fhir.call('POST', 'Patient/$merge', { resourceType: 'Parameters', parameter });
  const from = { name: 'source-patient-identifier', valueIdentifier: source.identifier };
  const to = [
    { name: 'target-patient', valueReference: subject(target) },
    { name: 'target-patient-identifier', valueIdentifier: { system: 'urn:rai-api:nni', value: target.nni } },
  ];
  const preview = await call(from, ...to, { name: 'preview', valueBoolean: true });
  expect(preview.body.parameter[1].resource.issue[1].diagnostics).toContain('needs confirm-different');
  const refused = [
    await call(from, ...to),
    await call(from),
    await call(from, ...to, { name: 'preview', valueString: 'true' }),
    await call(from, ...to, { name: 'source-patient', valueReference: subject(target) }),
  ];
  expect([refused.map(({ status }) => status), (await read('resident', source)).merged_into]).toEqual([
    [409, 400, 400, 422],
    null,
  ]);
  const { body } = await call(
    from,
    ...to,
    { name: 'confirm-different', valueBoolean: true },
    { name: 'reason', valueString: 'Checked' },
  );
  expect(body.parameter[2].resource.identifier).toContainEqual({ ...source.identifier, use: 'old' });
  expect(await fhir.read(`Patient/${source.id}`)).toMatchObject({
    active: false,
    link: [{ type: 'replaced-by', other: subject(target) }],
  });
});
