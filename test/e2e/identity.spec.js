import { ids } from '../support/api.js';
import { bulkOf } from '../support/bulk.js';
import { unique } from '../support/factories.js';
import { accepted, east, failed, fhir, post, site } from '../support/feed.js';
import { byIdentifier, entry, observation, post as posting, statusesIn, urn } from '../support/fhir.js';
import { adt, obr, obx, oru } from '../support/hl7.js';
import { AINO, ccdaOf, EINO, number, patientOf, pidOf } from '../support/people.js';
import { rai } from '../support/process.js';

const read = ({ id }) => site.admin.read(`/v2/resident/${id}`);
const conflictsOf = async ({ id }) =>
  (await site.admin.allPages('/v2/identity-conflicts?limit=3')).filter(({ resident_id }) => resident_id === id);
const refusalIn = ({ status, body }) => (status === 409 ? JSON.stringify(body) : void expect(status).toBe(200));
const ackRefusal = ({ code, reason }) => (code === 'AE' ? reason : void expect(code).toBe('AA'));

async function aino(system) {
  const identifier = number(system);
  return { ...(await site.make.resident({ ...AINO, identifiers: [identifier] })), identifier };
}

/** Each sends a person under a number, and gives the reason if it is refused. */
const CORRECTING = {
  A08: async (person, identifier) => ackRefusal(await post(adt('A08', pidOf(person, identifier)))),
  _upsert: async (person, identifier) =>
    refusalIn(await site.admin.post('/v2/resident/_upsert', { ...person, identifier })),
  'a conditional update': async (person, identifier) =>
    refusalIn(await fhir.call('PUT', `Patient?${byIdentifier(identifier)}`, patientOf(person, identifier))),
  'a conditional patch': async (person, identifier) => {
    const { name, gender, birthDate } = patientOf(person);
    const patch = Object.entries({ name, gender, birthDate }).map(([path, value]) => ({
      op: 'replace',
      path: `/${path}`,
      value,
    }));
    return refusalIn(await fhir.patch(`Patient?${byIdentifier(identifier)}`, patch));
  },
  'an import': async (person, identifier) => {
    const bulk = bulkOf(site.admin);
    return (
      await bulk.reasons((await bulk.import([patientOf(person, identifier, { id: unique('p') })])).error ?? [])
    )[1];
  },
};
const FILING = {
  ORU: async (person, identifier) =>
    ackRefusal(await post(oru(pidOf(person, identifier), obr(unique('F')), obx('NM', '4.1')))),
  'C-CDA': async (person, identifier) =>
    refusalIn(await site.admin.post('/fhir/$convert-data?store=true', ccdaOf(person, identifier))),
  'a conditional create': async (person, identifier) => {
    const fullUrl = urn();
    const patient = posting(patientOf(person, identifier), { fullUrl, ifNoneExist: byIdentifier(identifier) });
    return refusalIn(await fhir.transaction([patient, posting(observation({ subject: { reference: fullUrl } }))]));
  },
};
const systemOf = (door) => (door === 'C-CDA' ? 'urn:oid:1.2.3.4' : undefined);
const recordOf = async ({ id }) =>
  (await fhir.all(`Patient/${id}/$everything`)).filter(({ resourceType }) => resourceType !== 'Patient');

describe.each(Object.entries({ ...CORRECTING, ...FILING }))('%s', (door, send) => {
  it('changes nobody for another person, says why, and keeps what was sent once', async () => {
    const resident = await aino(systemOf(door));
    const before = await read(resident);
    expect(await send(EINO, resident.identifier)).toContain('The given name, birth date and sex differ');
    expect([
      await read(resident),
      await recordOf(resident),
      await fhir.ids(`Patient?identifier=${resident.identifier.value}`),
    ]).toEqual([before, [], [resident.id]]);

    const kept = /^(A08|ORU)$/.test(door)
      ? (await site.admin.allPages('/v2/hl7-messages?status=failed')).slice(-1)
      : await conflictsOf(resident);
    expect(kept).toHaveLength(1);
    expect((await site.admin.read(kept[0]._links.self.href)).content).toContain('Eino');
  });

  it('allows for case, accents, initials and extra given names', async () => {
    const resident = await aino(systemOf(door));
    for (const firstname of ['AINO Maria', 'A'])
      expect(await send({ ...AINO, firstname, lastname: 'TÉSTINEN' }, resident.identifier)).toBeUndefined();
  });

  it(
    door in CORRECTING ? 'corrects one detail' : 'files its data despite another family name, and corrects nothing',
    async () => {
      const resident = await aino(systemOf(door));
      expect(await send({ ...AINO, lastname: 'Uusinen' }, resident.identifier)).toBeUndefined();
      expect([(await read(resident)).lastname, (await recordOf(resident)).length > 0]).toEqual(
        door in CORRECTING ? ['Uusinen', false] : ['Testinen', true],
      );
      const reason = await send(
        { ...AINO, lastname: (await read(resident)).lastname, birth_date: '1938-04-20' },
        resident.identifier,
      );
      expect([Boolean(reason), (await read(resident)).birth_date]).toEqual(
        door in CORRECTING ? [false, '1938-04-20'] : [true, '1938-04-02'],
      );
    },
  );
});

it("does not file a man's result with no birth date on a woman", async () => {
  const resident = await aino();
  for (const firstname of ['Eino', 'A'])
    expect(await FILING.ORU({ ...EINO, firstname, birth_date: '' }, resident.identifier)).toContain('sex');
  expect(await recordOf(resident)).toEqual([]);
});

it('lets an update by our own id change everything, after which the refused message replays', async () => {
  const resident = await aino();
  const { controlId } = await post(adt('A08', pidOf(EINO, resident.identifier, { 13: '555-0100' })));
  await site.admin.must('PUT', `/v2/resident/${resident.id}`, EINO);
  expect((await site.admin.must('POST', (await failed(controlId))._links.replay.href)).status).toBe('accepted');
  await fhir.store(patientOf(AINO, resident.identifier, { id: resident.id }));
  await fhir.must('PUT', `Patient?_id=${resident.id}`, patientOf(EINO, resident.identifier));
  expect(await read(resident)).toMatchObject(EINO);
});

it('refuses one entry of a batch alone, and two people under one number in a transaction', async () => {
  const [one, other, identifier] = [await aino(), await aino(), number()];
  const update = (person, resident) =>
    entry('PUT', `Patient?${byIdentifier(resident.identifier)}`, patientOf(person, resident.identifier));
  expect(
    statusesIn((await fhir.batch([update(EINO, one), update({ ...AINO, lastname: 'Uusinen' }, other)])).body),
  ).toEqual([409, 200]);
  expect([(await conflictsOf(one)).length, (await read(other)).lastname]).toEqual([1, 'Uusinen']);
  const both = [AINO, EINO].map((person) =>
    posting(patientOf(person, identifier), { ifNoneExist: byIdentifier(identifier) }),
  );
  expect([(await fhir.transaction(both)).status, await fhir.ids(`Patient?${byIdentifier(identifier)}`)]).toEqual([
    409,
    [],
  ]);
});

it('does not merge two people by A40, nor give the number of one to the other', async () => {
  const [resident, his] = [await aino(), number()];
  const merge = (identifier) => adt('A40', pidOf(EINO, identifier), `MRG|${resident.identifier.value}^^^HOME^MR`);
  expect(await post(merge(his))).toMatchObject({ code: 'AE', reason: expect.stringContaining('another person') });
  const { id } = await site.make.resident({ ...EINO, identifiers: [his] });
  const { code, controlId, reason } = await post(merge(his));
  expect([code, reason, await read(resident)]).toEqual([
    'AE',
    expect.stringContaining('two people'),
    expect.objectContaining({ version: 1, merged_into: null }),
  ]);

  await site.admin.must('POST', `/v2/resident/${id}/merge`, {
    source_id: resident.id,
    reason: 'Checked',
    confirm_different: true,
  });
  expect((await site.admin.must('POST', (await failed(controlId))._links.replay.href)).status).toBe('accepted');
  await accepted(oru(pidOf(AINO, resident.identifier), obr('F1'), obx('NM', '4.1')));
  expect(await fhir.ids(`Observation?patient=${id}`)).toHaveLength(1);
});

it('keeps a death through an update by number that says nothing of it', async () => {
  const resident = await aino();
  await site.admin.must('PUT', `/v2/resident/${resident.id}`, { deceased_date: '2026-03-01' });
  for (const send of Object.values(CORRECTING)) await send(AINO, resident.identifier);
  expect(await read(resident)).toMatchObject({ deceased: true, deceased_date: '2026-03-01' });
});

it('lets only whoever reported a death take it back by a number', async () => {
  const resident = await aino();
  const { identifier } = resident;
  const says = async (fields) => ackRefusal(await post(adt('A08', pidOf(AINO, identifier, fields))));
  await site.admin.must('PUT', `/v2/resident/${resident.id}`, { deceased_date: '2026-03-01' });
  const ehr = await site.make.scoped('resident:write');
  expect([
    await says({ 30: 'N' }),
    refusalIn(await ehr.post('/v2/resident/_upsert', { ...AINO, identifier, deceased: false })),
  ]).toEqual(Array(2).fill(expect.stringContaining('died on 2026-03-01')));
  await site.admin.must('PUT', `/v2/resident/${resident.id}`, { deceased: false });
  expect([await says({ 30: 'Y' }), await says({ 30: 'N' }), (await read(resident)).deceased]).toEqual([
    undefined,
    undefined,
    false,
  ]);
});

it.each(['A08', '_upsert', 'a conditional update', 'an import'])('lets %s wear no detail down', async (door) => {
  const resident = await aino();
  await CORRECTING[door]({ ...AINO, firstname: 'A', birth_date: '1938' }, resident.identifier);
  await CORRECTING[door](
    { ...AINO, lastname: 'Uusinen', birth_date: { A08: '""', _upsert: null }[door], gender: 0 },
    resident.identifier,
  );
  expect(await read(resident)).toMatchObject({ ...AINO, lastname: 'Uusinen' });
});

it('keeps a conflict once, sealed and from limited roles, until it is discarded or its resident erased', async () => {
  const [resident, other] = [await aino(), await aino()];
  for (const { identifier } of [resident, resident, other]) await CORRECTING._upsert(EINO, identifier);
  const [conflict, ...repeats] = await conflictsOf(resident);
  expect([conflict, repeats]).toEqual([
    expect.objectContaining({ client_id: 'bootstrap', differences: ['given name', 'birth date', 'sex'] }),
    [],
  ]);
  expect(await site.admin.read(`/v2/audit-events?request_id=${conflict.request_id}`)).toMatchObject([
    { status: 409, resident_ids: [resident.id] },
  ]);
  expect(JSON.stringify(await site.database.query('SELECT * FROM identity_conflict'))).not.toContain('Eino');
  expect((await rai(['keys', 'rotate'], site.database.env)).code).toBe(0);
  expect(JSON.parse((await site.admin.read(conflict._links.self.href)).content)).toMatchObject(EINO);
  const limited = await site.make.signedIn(['administrator', east]);
  expect([
    (await limited.get('/v2/identity-conflicts')).status,
    (await limited.get(conflict._links.self.href)).status,
  ]).toEqual([403, 403]);

  await site.admin.must('DELETE', conflict._links.delete.href);
  await site.admin.must('POST', `/v2/resident/${other.id}/erase`, { reason: 'Test' });
  expect([await conflictsOf(resident), await conflictsOf(other)]).toEqual([[], []]);
});

it('lists likely duplicates, within reach, until they are merged', async () => {
  const lastname = unique('Double');
  const make = (fields) => site.make.resident({ ...AINO, lastname, birth_date: '1921-02-03', ...fields });
  const first = await make({ nni: unique('N') });
  const hospital = number('urn:rai-api:authority:HOSPITAL');
  await accepted(
    adt('A28', pidOf({ ...first, firstname: 'AINO^Maria' }, hospital, { 3: `${hospital.value}^^^HOSPITAL^MR` })),
  );
  const [copy] = await site.admin.must('POST', '/v2/resident/_search', { identifier: hospital });
  const swapped = await make({ birth_date: '1921-03-02', nni: null });
  const others = [
    await make({ birth_date: '1950-07-08' }),
    await make({ ...EINO, lastname, birth_date: '1921-02-03' }),
  ];
  const twin = await make({ firstname: 'Helmi', nni: unique('N') });
  const pairs = async (api) =>
    (await api.allPages('/v2/resident-duplicates?limit=2'))
      .filter((one) => one.lastname === lastname)
      .map(({ id, duplicates }) => [id, ids(duplicates).sort()]);
  expect(await pairs(site.admin)).toEqual([
    [copy.id, [first.id]],
    [swapped.id, [first.id, copy.id].sort()],
    [twin.id, [copy.id]],
  ]);

  for (const { id } of [copy, swapped, ...others]) await site.make.case({ resident_id: id, organization_id: east });
  expect(await pairs(await site.make.signedIn(['nurse', east]))).toEqual([[swapped.id, [copy.id]]]);
  await site.admin.must('POST', `/v2/resident/${first.id}/merge`, { source_id: copy.id, reason: 'Twice' });
  expect(await pairs(site.admin)).toEqual([[swapped.id, [first.id]]]);
});
