import { badFields, ids, statuses } from '../support/api.js';
import { eventually } from '../support/deployment.js';
import { MISSING_ID, unique } from '../support/factories.js';
import { fhirOf, observation } from '../support/fhir.js';
import { formOf, reportFor } from '../support/lab.js';
import { fhir, merge, read, resident, site, stateOf, subject, unmerge, withRecord } from '../support/merges.js';
import { AINO, EINO, number } from '../support/people.js';

it('previews, merges and unmerges, and each then has exactly what they had', async () => {
  const [ward, other] = [await site.make.organization(), await site.make.organization()];
  const survivor = await withRecord(ward.id, '2026-01-20', { birth_date: undefined });
  const source = await withRecord(ward.id, '2026-01-10', { lastname: 'Vanhanen', nni: unique('N') });
  await site.make.case({ resident_id: source.id, organization_id: other.id });
  const printed = { name: 'Aino Vanhanen', birthDate: AINO.birth_date };
  const report = await site.admin.must('POST', '/v2/lab-report', formOf(await reportFor(printed)));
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

it("leaves nothing of the source in the survivor's history after an unmerge", async () => {
  const [east, west] = [await site.make.organization(), await site.make.organization()];
  const [survivor, source] = [
    await withRecord(east.id, '2026-01-10'),
    await withRecord(west.id, '2026-01-10', { nni: unique('N') }),
  ];
  const [kept, deleted] = await fhir.createAll(
    [1, 2].map(() => observation({ subject: subject(source), valueString: 'SECRET' })),
  );
  expect((await merge(survivor, source)).body.warnings).toEqual([expect.stringContaining('several cases open')]);
  await fhir.store({ ...kept, subject: subject(survivor), status: 'amended' });
  await fhir.must('DELETE', `Observation/${deleted.id}`);
  await unmerge(survivor, source);
  const nurse = fhirOf(await site.make.signedIn(['nurse', east.id]));
  const seen = [
    await site.admin.read(`/v2/resident/${survivor.id}/export`),
    await nurse.pages('Observation/_history'),
    await nurse.pages(`Patient/${survivor.id}/_history`),
  ];
  expect(JSON.stringify(seen)).not.toMatch(new RegExp(`SECRET|${source.nni}|"id":"${source.assessment.id}`));
  await site.admin.must('POST', `/v2/resident/${source.id}/erase`, { reason: 'Test' });
  for (const table of ['fhir_version', 'fhir_resource'])
    expect(JSON.stringify(await site.database.query(`SELECT content FROM ${table}`))).not.toMatch(
      new RegExp(`SECRET|${source.nni}`),
    );
});

it('keeps a transfer against a copy that nobody closed, and keeps an undoing from mixing the two', async () => {
  const [east, west] = ids([await site.make.organization(), await site.make.organization()]);
  for (const copyIn of [east, west]) {
    const [survivor, source] = [await resident(), await resident()];
    const first = await site.make.case({ resident_id: source.id, organization_id: east });
    await site.admin.must('POST', `/v2/case/${first.id}/transfer`, { organization_id: west, date: '2026-03-01' });
    await site.make.completed({
      case_id: (await site.make.case({ resident_id: survivor.id, organization_id: copyIn })).id,
    });
    const before = [await stateOf(survivor), await stateOf(source)];
    await merge(survivor, source);
    const { cases } = await site.admin.read(`/v2/resident/${survivor.id}/cases`);
    expect(cases.filter(({ end_date }) => !end_date).map(({ organization_id }) => organization_id)).toEqual([west]);
    expect(
      (await site.admin.post(`/v2/case/${cases.find(({ end_date }) => end_date).id}/transfer/undo`, { reason: 'Test' }))
        .status,
    ).toBe(409);
    await unmerge(survivor, source);
    expect([await stateOf(survivor), await stateOf(source)]).toEqual(before);
  }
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
