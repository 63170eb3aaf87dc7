import { bulkOf } from '../support/bulk.js';
import { unique } from '../support/factories.js';
import { failed, fhir, post as sendHl7, site } from '../support/feed.js';
import { concept, mrn, observation, patient, put, referenceOf, to } from '../support/fhir.js';
import { message, msh, obr, obx, pid } from '../support/hl7.js';

const erase = ({ id }) => site.admin.post(`/v2/resident/${id}/erase`, { reason: 'Request 17' });
const exported = ({ id }) => site.admin.read(`/v2/resident/${id}/export`);
const statusOf = async (resource, api = site.admin) => (await api.get(`/fhir/${referenceOf(resource)}`)).status;
const namedBy = async (path) => (await site.eventOf(await site.admin.get(path))).resident_ids;
const someone = (fields) =>
  patient({
    identifier: [mrn()],
    name: [{ family: unique('Test'), given: ['Alma'] }],
    birthDate: '1938-04-02',
    ...fields,
  });
const binary = (fields) => ({
  resourceType: 'Binary',
  contentType: 'text/plain',
  data: btoa(unique('scan')),
  ...fields,
});
const collection = (...entry) => ({ resourceType: 'Bundle', type: 'collection', entry });

/** A resident in a ward of their own, with its nurse. */
async function inWard() {
  const one = await fhir.create(someone());
  const { organization_id } = await site.make.case({ resident_id: one.id });
  return { ...one, stored: one, nurse: await site.make.signedIn(['nurse', organization_id]) };
}

const CARRIERS = {
  DocumentReference: (attachment) => ({ status: 'current', content: [{ attachment }] }),
  Media: (content) => ({ status: 'completed', content }),
  DiagnosticReport: (form) => ({ status: 'final', code: { text: 'Scan' }, presentedForm: [form] }),
};
const carrying = (file, subject, resourceType = 'DocumentReference') => ({
  resourceType,
  subject: to(subject),
  ...CARRIERS[resourceType]({ url: referenceOf(file) }),
});

describe('a refiled document', () => {
  it.each([
    ['DocumentReference', 'the document'],
    ['DocumentReference', 'the resident'],
    ['Media', 'the resident'],
    ['DiagnosticReport', 'the document'],
  ])('takes along the Binary of a %s that names %s', async (type, context) => {
    const [a, b] = [await inWard(), await inWard()];
    const file = await fhir.create(binary({ securityContext: to(a) }));
    const document = await fhir.create(carrying(file, a, type));
    if (context === 'the document') await fhir.store({ ...file, securityContext: to(document) });
    const provenance = await fhir.create({
      resourceType: 'Provenance',
      target: [to(document)],
      recorded: '2026-01-01T00:00:00Z',
      agent: [{ who: { display: 'Test' } }],
    });
    await fhir.store({ ...document, subject: to(b) });

    for (const moved of [file, provenance])
      expect([await statusOf(moved, a.nurse), await statusOf(moved, b.nurse)]).toEqual([404, 200]);
    expect(JSON.stringify(await a.nurse.read('/fhir/Binary/_history'))).not.toContain(file.data);
    expect(JSON.stringify(await exported(a))).not.toContain(file.data);
    expect([(await erase(a)).status, await statusOf(file)]).toEqual([200, 200]);
    expect([(await erase(b)).status, await statusOf(file)]).toEqual([200, 404]);
    expect(JSON.stringify(await site.database.dump())).not.toContain(file.data);
  });

  it('takes along a Binary that the same transaction repeats', async () => {
    const [a, b] = [await inWard(), await inWard()];
    const blank = await fhir.create(binary());
    const document = await fhir.create(carrying(blank, a));
    const file = await fhir.store({ ...blank, securityContext: to(document) });
    await fhir.transaction([put(file), put({ ...document, subject: to(b) })]);
    expect([await statusOf(file, a.nurse), await statusOf(file, b.nurse)]).toEqual([404, 200]);
  });

  it("gains no file by linking to it, and keeps the owner's erasure from destroying it", async () => {
    const [owner, a, b] = [await inWard(), await inWard(), await inWard()];
    const file = await fhir.create(binary({ securityContext: to(owner) }));
    const document = await fhir.create(carrying(file, a));
    await fhir.store({ ...document, subject: to(b) });
    expect([await statusOf(file, owner.nurse), await statusOf(file, b.nurse)]).toEqual([200, 404]);
    expect((await erase(owner)).body).toMatchObject({ status: 409, detail: expect.stringContaining(document.id) });
  });

  it('names its resident in the log when a Binary that names nobody is read', async () => {
    const [a, b] = await fhir.createAll([someone(), someone()]);
    const file = await fhir.create(binary());
    await fhir.store({ ...(await fhir.create(carrying(file, a))), subject: to(b) });
    for (const path of [referenceOf(file), `${referenceOf(file)}/_history`, `Binary?_id=${file.id}`])
      expect(await namedBy(`/fhir/${path}`)).toEqual([b.id]);
    expect(JSON.stringify(await exported(a))).not.toContain(file.data);
  });
});

describe('a subject without a reference of ours', () => {
  const found = ({ id }) => fhir.ids(`Observation?patient=${id}`);

  it('is found, limited, audited and erased, by an identifier or another host name', async () => {
    const [one, other] = [await inWard(), await inWard()];
    const subjects = [
      { identifier: one.identifier[0] },
      { identifier: one.identifier[0], display: 'MRN 123' },
      {
        identifier: { ...one.identifier[0], type: { text: 'Kundennummer' } },
        display: `Kundennummer ${one.identifier[0].value}`,
      },
      { reference: `https://rai.example.org/fhir/Patient/${one.id}` },
    ];
    const results = [];
    for (const subject of subjects) results.push(await fhir.create(observation({ subject })));
    expect(await found(one)).toEqual(results.map(({ id }) => id));
    for (const [at, result] of results.entries()) {
      expect([await statusOf(result, one.nurse), await statusOf(result, other.nurse)]).toEqual([200, 404]);
      expect(await namedBy(`/fhir/${referenceOf(result)}`)).toEqual([one.id]);
      expect((await fhir.store({ ...result, subject: subjects[at] })).meta.versionId).toBe('1');
    }
    await erase(one);
    for (const result of results) expect(await statusOf(result)).toBe(404);
  });

  it("is not taken from another server's number, another system, two holders or another name", async () => {
    const one = await fhir.store(someone({ id: unique('p') }));
    const [identifier] = one.identifier;
    const shared = mrn();
    const twins = await fhir.createAll([someone({ identifier: [shared] }), someone({ identifier: [shared] })]);
    for (const subject of [
      { reference: `https://other.example.org/fhir/Patient/${one.id}` },
      { reference: `http://localhost:1/fhir/Patient/${one.id}` },
      { identifier: { ...identifier, system: 'https://other.example.org/mrn' } },
      { identifier: { value: identifier.value } },
      { identifier, type: 'Device' },
      { identifier, display: 'Somebody Else' },
      { identifier, display: `Somebody Else (MRN ${identifier.value})` },
      { identifier: shared },
    ])
      await fhir.create(observation({ subject }));
    for (const each of [one, ...twins]) expect(await found(each)).toEqual([]);

    const reference = `http://localhost:${new URL(site.url).port}/fhir/Patient/${one.id}`;
    const ours = await fhir.create(observation({ subject: { reference } }));
    expect(await found(one)).toEqual([ours.id]);
    const { left } = (await erase(one)).body;
    const misnamed = expect.stringMatching(/^Observation/);
    expect(left[0]).toMatchObject({ kind: 'fhir_resources', items: [misnamed, misnamed] });
  });

  it('goes to a resident who comes later, in the same transaction, or gets the number', async () => {
    const numbers = [mrn(), mrn(), mrn(), mrn()];
    const results = await fhir.createAll(
      numbers.slice(0, 3).map((identifier) => observation({ subject: { identifier } })),
    );
    const file = await fhir.create(binary({ securityContext: to(results[0]) }));
    const [together, along] = await fhir.createAll([
      observation({ subject: { identifier: numbers[3] } }),
      someone({ identifier: [numbers[3]] }),
    ]);
    const residents = [
      await fhir.create(someone({ identifier: [numbers[0]] })),
      await site.make.resident({ identifiers: [numbers[1]] }),
      await fhir.store({ ...(await fhir.create(someone())), identifier: [numbers[2]] }),
    ];
    for (const [at, one] of residents.entries()) expect(await found(one)).toEqual([results[at].id]);
    expect([together.subject.reference, await namedBy(`/fhir/${referenceOf(file)}`)]).toEqual([
      referenceOf(along),
      [residents[0].id],
    ]);
  });

  it('raises its alert for a resident who comes later, by either face', async () => {
    const arrivals = [
      (identifier) => fhir.create(someone({ identifier: [identifier] })),
      (identifier) => site.make.resident({ identifiers: [identifier] }),
    ];
    for (const arrive of arrivals) {
      const identifier = mrn();
      const interpretation = [concept('HH', 'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation')];
      const result = await fhir.create(observation({ subject: { identifier }, interpretation }));
      const { id } = await arrive(identifier);
      expect(await site.admin.read(`/v2/alerts?resident_id=${id}`)).toMatchObject([
        { flag: 'critical_result', status: 'open', sources: [{ resource: referenceOf(result) }] },
      ]);
    }
  });

  it("is not left with its resident when only the number is changed to another's", async () => {
    const [one, other] = await fhir.createAll([someone({ identifier: [mrn(), mrn()] }), someone()]);
    const result = await fhir.create(observation({ subject: { identifier: one.identifier[0] } }));
    const renumbered = (identifier) => fhir.put({ ...result, subject: { ...result.subject, identifier } });
    expect((await renumbered(other.identifier[0])).status).toBe(409);
    expect((await renumbered(one.identifier[1])).status).toBe(200);
    await fhir.store({ ...result, subject: { identifier: other.identifier[0] } });
    expect([await found(one), await found(other)]).toEqual([[], [result.id]]);
  });

  it('is known under the names that other types give it', async () => {
    const one = await fhir.create(someone());
    const [identifier] = one.identifier;
    const agent = [{ who: { display: 'Test' } }];
    const resources = await fhir.createAll([
      { resourceType: 'ResearchSubject', status: 'candidate', study: { display: 'Test' }, individual: { identifier } },
      { resourceType: 'Communication', status: 'completed', recipient: [{ identifier }] },
      { resourceType: 'Provenance', target: [{ identifier }], recorded: '2026-03-01T08:00:00Z', agent },
      { resourceType: 'Person', link: [{ target: { identifier } }] },
      { resourceType: 'Schedule', actor: [{ identifier }] },
    ]);
    for (const resource of resources) expect(await namedBy(`/fhir/${referenceOf(resource)}`)).toEqual([one.id]);
    await erase(one);
    for (const resource of resources) expect(await statusOf(resource)).toBe(404);
  });

  it('is not gained by a ward that gives its resident the number, but is erased with them', async () => {
    const [one, identifier] = [await inWard(), mrn()];
    const result = await fhir.create(observation({ subject: { identifier } }));
    await one.nurse.must('PUT', `/v2/resident/${one.id}`, { identifiers: [identifier] });
    expect(await statusOf(result, one.nurse)).toBe(404);
    await erase(one);
    expect(await statusOf(result)).toBe(404);
  });

  it('is skipped when it is imported again', async () => {
    const one = await fhir.create(someone());
    const lines = [observation({ subject: { identifier: one.identifier[0] } })];
    expect(await bulkOf(site.admin).import(lines)).toMatchObject({ imported: 1, errors: 0 });
    expect(await bulkOf(site.admin).import(lines)).toMatchObject({ skipped: 1, errors: 0 });
  });
});

describe('a stored Bundle', () => {
  it('is audited, merged, exported and erased as its resident, and stays closed to their ward', async () => {
    const [one, survivor] = [await inWard(), await inWard()];
    const later = someone();
    const { id: _, meta: __, ...copy } = one.stored;
    const bundles = await fhir.createAll([
      collection({ resource: copy }),
      collection({ resource: observation({ subject: to(one) }) }),
      collection({ resource: later }),
    ]);
    const arrived = await fhir.create(later);
    const named = [];
    for (const bundle of bundles) named.push(await namedBy(`/fhir/${referenceOf(bundle)}`));
    expect(named).toEqual([[one.id], [one.id], [arrived.id]]);
    expect([await statusOf(bundles[0], one.nurse), (await one.nurse.read('/fhir/Bundle')).entry]).toEqual([
      404,
      undefined,
    ]);
    expect((await one.nurse.read(`/v2/resident/${one.id}/export`)).shared_with_others).toContain(
      referenceOf(bundles[0]),
    );
    expect((await exported(one)).fhir).toContainEqual({ current: true, resource: bundles[0] });

    const merge = { source_id: one.id, reason: 'One person', confirm_different: true };
    await site.admin.must('POST', `/v2/resident/${survivor.id}/merge`, merge);
    await erase(survivor);
    expect(await Promise.all(bundles.map((bundle) => statusOf(bundle)))).toEqual([404, 404, 200]);
  });

  it("is nobody's by another server's id, and is not destroyed while it holds somebody else", async () => {
    const one = await fhir.store(someone({ id: unique('p') }));
    const stranger = someone({ id: one.id, name: [{ family: 'Else', given: ['Somebody'] }] });
    const fullUrl = 'https://other.example.org/fhir/Observation/1';
    for (const entry of [{ resource: stranger }, { fullUrl, resource: observation({ id: '1', subject: to(one) }) }])
      expect(await namedBy(`/fhir/${referenceOf(await fhir.create(collection(entry)))}`)).toEqual([]);
    const both = await fhir.create(collection({ resource: one }, { resource: { ...stranger, id: 'else' } }));
    expect((await erase(one)).body).toMatchObject({ status: 409, detail: expect.stringContaining(both.id) });
    await fhir.must('DELETE', referenceOf(both));
    expect((await erase(one)).status).toBe(200);
    expect(JSON.stringify(await site.database.dump())).not.toContain(one.name[0].family);
  });
});

describe('a failed HL7 message', () => {
  const withNumber = (value) => someone({ identifier: [{ system: 'urn:rai-api:authority:HOME', value }] });
  /** A message for a test system is refused whatever it holds. */
  async function refused(...segments) {
    const text = message(msh('ORU^R01', { 11: 'T' }), ...segments);
    return failed((await sendHl7(text)).controlId);
  }
  const result = (number, fields) => [pid(number, fields), obr(unique('F')), obx('NM', '4.1')];
  const textOf = async ({ id }) => (await site.admin.read(`/v2/hl7-message/${id}`)).content;

  it('is audited, exported and erased as the resident whom it names, who may come later', async () => {
    const [number, neighbour] = [unique('M'), unique('M')];
    const early = await refused(result(number));
    const one = await fhir.create(withNumber(number));
    const broken = await refused(pid(number), 'no segment');
    const byName = await refused(result('', { 3: '', 5: `${one.name[0].family}^Alma` }));
    const ofBoth = await refused(result(number), result(neighbour));
    const elsewhere = await refused(result(number, { 3: `${number}^^^OTHER^MR` }));
    expect(await namedBy(`/v2/hl7-message/${early.id}`)).toEqual([one.id]);
    expect(await namedBy(`/v2/hl7-message/${elsewhere.id}`)).toEqual([]);
    expect(await namedBy('/v2/hl7-messages?status=failed')).toContain(one.id);
    expect((await exported(one)).hl7_messages.map(({ id }) => id)).toEqual([early.id, broken.id, byName.id, ofBoth.id]);

    await erase(one);
    for (const gone of [early, broken, byName]) {
      expect(await textOf(gone)).toBeUndefined();
      expect((await site.admin.post(`/v2/hl7-message/${gone.id}/replay`)).status).toBe(409);
    }
    expect([await textOf(ofBoth), await textOf(elsewhere)].map((text) => text.includes(number))).toEqual([false, true]);
    expect(await textOf(ofBoth)).toContain(neighbour);
    expect((await site.admin.must('POST', `/v2/hl7-message/${ofBoth.id}/replay`)).attempts).toBe(2);
  });
});

it("erases what an import's report and a paged search quote of a resident, and says what is left", async () => {
  const [one, other] = await fhir.createAll([someone(), someone()]);
  const bulk = bulkOf(site.admin);
  const done = await bulk.import([one, other].map((who) => observation({ subject: to(who), status: 'quoted' })));
  const before = await bulk.reasons(done.error);
  expect(before[1]).toContain('quoted');
  await fhir.createAll([1, 2].map(() => observation({ subject: to(one) })));
  await fhir.must('POST', 'Observation/_search', new URLSearchParams({ patient: one.id, _count: '1' }));
  const searches = async () => JSON.stringify((await site.database.dump()).fhir_saved_search);
  expect(await searches()).toContain(one.id);

  const { body } = await erase(one);
  expect(body).toMatchObject({ id: one.id, cases: 0, fhir_resources: 3 });
  expect(body.left.map(({ kind }) => kind)).toEqual(['audit_log', 'ids', 'free_text', 'outside']);
  expect(await bulk.reasons(done.error)).toEqual({
    ...before,
    1: expect.stringMatching(/line 1: The reason was removed/),
  });
  expect(await searches()).not.toContain(one.id);
});

it('attributes at start-up what a migration has marked', async () => {
  const [one, identifier] = [await inWard(), mrn()];
  const result = await fhir.create(observation({ subject: { identifier } }));
  await one.nurse.must('PUT', `/v2/resident/${one.id}`, { identifiers: [identifier] });
  await site.database.query(
    'INSERT INTO fhir_term (resource_key, slot, term, qualifier) ' +
      `SELECT resource_key, 9, 'unchecked', 0 FROM fhir_resource WHERE reference = '${referenceOf(result)}'`,
  );
  await (await site.start({ RAI_MLLP_PORT: '0' })).stop();
  expect(await fhir.ids(`Observation?patient=${one.id}`)).toEqual([result.id]);
  expect(await site.database.query('SELECT term FROM fhir_term WHERE slot = 9')).toEqual([]);
});

it("erases what an import's report quotes of a resident whom the file knew by another id", async () => {
  const sent = someone();
  const one = await fhir.create(sent);
  const theirs = { ...sent, id: unique('p') };
  const bulk = bulkOf(site.admin);
  await bulk.import([theirs]);
  const done = await bulk.import([observation({ subject: to(theirs), status: 'quoted' })]);
  expect((await bulk.reasons(done.error))[1]).toContain('quoted');
  await erase(one);
  expect((await bulk.reasons(done.error))[1]).toContain('The reason was removed');
});
