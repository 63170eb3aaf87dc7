import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import {
  bundleOf,
  byIdentifier,
  concept,
  entry,
  fhirOf,
  mrn,
  observation,
  patchOf,
  pathsIn,
  patient,
  post,
  put,
  referenceOf,
  resourcesIn,
  statusesIn,
  to,
  urn,
  WHOLE,
} from '../support/fhir.js';

const site = useDeployment();

let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

describe('a transaction', () => {
  it('rewrites placeholders by element type, in any order and in cycles', async () => {
    const [who, file, form, first, second] = [urn(), urn(), urn(), urn(), urn()];
    const div = (link) => `<div xmlns="http://www.w3.org/1999/xhtml"><a href="${link}">${who}</a></div>`;
    const { body } = await fhir.transaction(
      [
        post({
          resourceType: 'DocumentReference',
          status: 'current',
          subject: { reference: who },
          identifier: [{ value: who }],
          text: { status: 'generated', div: div(who) },
          content: [{ attachment: { url: file } }],
        }),
        post({
          resourceType: 'QuestionnaireResponse',
          status: 'completed',
          questionnaire: form,
          _status: { extension: [{ url: 'urn:test', valueReference: { reference: who } }] },
        }),
        post(observation({ hasMember: [{ reference: second }] }), { fullUrl: first }),
        post(observation({ derivedFrom: [{ reference: first }] }), { fullUrl: second }),
        post(patient(), { fullUrl: who }),
        post({ resourceType: 'Binary', contentType: 'text/plain' }, { fullUrl: file }),
        post({ resourceType: 'Questionnaire', status: 'draft' }, { fullUrl: form }),
      ],
      WHOLE,
    );
    const [document, response, panel, member, person, binary, questionnaire] = resourcesIn(body);
    expect(document).toMatchObject({
      subject: to(person),
      identifier: [{ value: who }],
      text: { div: div(referenceOf(person)) },
      content: [{ attachment: { url: referenceOf(binary) } }],
    });
    expect(response).toMatchObject({
      questionnaire: referenceOf(questionnaire),
      _status: { extension: [{ valueReference: to(person) }] },
    });
    expect([panel.hasMember, member.derivedFrom]).toEqual([[to(member)], [to(panel)]]);
    expect(body.entry[4].response).toMatchObject({
      status: '201 Created',
      location: `${referenceOf(person)}/_history/1`,
      etag: 'W/"1"',
    });
  });

  it('takes a lab report whose references name entries by the ids that they were sent with', async () => {
    const [subject, id] = [to(await fhir.create(patient())), randomUUID()];
    const report = {
      resourceType: 'DiagnosticReport',
      id: randomUUID(),
      status: 'final',
      code: concept('11502-2'),
      subject,
      issued: '2026-03-01T08:00:00.123456Z',
      result: [{ reference: `Observation/${id}` }],
    };
    await fhir.must(
      'POST',
      '',
      bundleOf('transaction', [
        post(report, { fullUrl: `urn:uuid:${report.id}` }),
        post(observation({ id, subject }), { fullUrl: `urn:uuid:${id}` }),
      ]),
    );
    const found = await fhir.all(`DiagnosticReport?patient=${subject.reference}&_include=DiagnosticReport:result`);
    expect(found.map(({ resourceType }) => resourceType)).toEqual(['DiagnosticReport', 'Observation']);
  });

  it('resolves conditional references and ifNoneExist, also to its own entries, and is harmless to send again', async () => {
    const [person, result, who] = [mrn(), mrn(), urn()];
    const unlessThere = { ifNoneExist: byIdentifier(person) };
    const entries = [
      entry(
        'PUT',
        `Observation?${byIdentifier(result)}`,
        observation({
          identifier: [result],
          subject: { reference: `Patient?${byIdentifier(person)}` },
          performer: [{ reference: who }],
        }),
      ),
      post(patient({ identifier: [person] }), unlessThere),
      post(patient({ identifier: [person] }), { ...unlessThere, fullUrl: who }),
    ];
    const answers = await times(4, () => fhir.transaction(entries, WHOLE));
    expect(answers.map(({ body }) => String(statusesIn(body))).sort()).toEqual([
      ...Array(3).fill('200,200,200'),
      '201,201,200',
    ]);
    for (const [stored, created, found] of answers.map(({ body }) => resourcesIn(body))) {
      expect([stored.subject, stored.performer[0], to(found), stored.meta.versionId]).toEqual([
        to(created),
        to(created),
        to(created),
        '1',
      ]);
    }
  });

  it('deletes, then creates, then updates, then reads, whatever the order of its entries', async () => {
    const identifier = mrn();
    const old = await fhir.create(patient({ identifier: [identifier] }));
    const [moved, gone] = await fhir.createAll([observation({ subject: to(old) }), observation({ subject: to(old) })]);
    const successor = urn();
    const { body } = await fhir.transaction([
      entry('GET', `Observation?patient.${byIdentifier(identifier)}`),
      entry('PATCH', referenceOf(moved), patchOf([{ op: 'replace', path: '/subject/reference', value: successor }]), {
        ifMatch: 'W/"1"',
      }),
      post(patient({ identifier: [identifier] }), { ifNoneExist: byIdentifier(identifier), fullUrl: successor }),
      entry('DELETE', referenceOf(old)),
      entry('DELETE', referenceOf(gone)),
    ]);
    expect(statusesIn(body)).toEqual([200, 200, 201, 204, 204]);
    expect(resourcesIn(body.entry[0].resource)).toMatchObject([{ id: moved.id, meta: { versionId: '2' } }]);
  });

  describe('leaves nothing behind, and names the entry, when one', () => {
    let kept;
    beforeAll(
      async () =>
        void (
          (kept = await fhir.store(observation({ id: 'kept', identifier: [mrn('twice')] }))),
          await fhir.create(observation({ identifier: [mrn('twice')] }))
        ),
    );

    it.each([
      ['is invalid', post(observation({ status: 'bogus' })), 400, 'Bundle.entry[2].resource.status'],
      [
        'refers to nothing',
        post(observation({ subject: { reference: 'Patient/none' } })),
        400,
        'Bundle.entry[2].resource.subject.reference',
      ],
      [
        'has a placeholder that no entry has',
        post(observation({ subject: { reference: urn() } })),
        400,
        'Bundle.entry[2].resource.subject.reference',
      ],
      [
        'has a condition that finds nothing',
        post(observation({ subject: { reference: 'Patient?identifier=none' } })),
        400,
        'Bundle.entry[2].resource.subject.reference',
      ],
      [
        'has a condition that finds several',
        post(observation({ hasMember: [{ reference: 'Observation?identifier=twice' }] })),
        412,
        'Bundle.entry[2].resource.hasMember[0].reference',
      ],
      ['changes the same resource as another', entry('DELETE', 'Observation/kept'), 400, 'Bundle.entry[1]'],
      [
        'has a stale If-Match',
        entry('PATCH', 'Observation?identifier=twice&_id:not=kept', patchOf([]), { ifMatch: 'W/"7"' }),
        412,
        'Bundle.entry[2]',
      ],
      ['reads what is not there', entry('GET', 'Patient/none'), 404, 'Bundle.entry[2]'],
      ['has no request', { resource: observation() }, 400, 'Bundle.entry[2]'],
      ['names another server', entry('GET', 'https://other.example.org/Patient/1'), 400, 'Bundle.entry[2]'],
    ])('%s', async (_, bad, status, path) => {
      const family = unique('Lost');
      const answer = await fhir.transaction([
        post(patient({ name: [{ family }] })),
        put({ ...kept, status: 'amended' }),
        bad,
      ]);
      expect([answer.status, pathsIn(answer)]).toEqual([status, [path]]);
      expect([
        await fhir.ids(`Patient?family=${family}`),
        await site.admin.must('POST', '/v2/resident/_search', { lastname: family }),
      ]).toEqual([[], []]);
      expect(await fhir.read('Observation/kept')).toEqual(kept);
    });
  });

  it('takes 50 MB, and refuses too many entries or another kind of Bundle', async () => {
    const file = post({ resourceType: 'Binary', contentType: 'text/plain', data: 'QUJD'.repeat(2_700_000) });
    expect(statusesIn((await fhir.transaction(Array(5).fill(file))).body)).toEqual(Array(5).fill(201));
    expect((await fhir.transaction(Array(20_001).fill({}))).status).toBe(413);
    expect(pathsIn(await fhir.call('POST', '', bundleOf('collection')))).toEqual(['Bundle.type']);
  });
});

describe('a batch', () => {
  it('runs each entry alone, with no placeholders between them, in one audit event', async () => {
    const [who, nni] = [urn(), [{ system: 'urn:rai-api:nni', value: unique('N') }]];
    const answer = await fhir.batch([
      post(patient({ identifier: nni }), { fullUrl: who }),
      post(observation({ subject: { reference: who } })),
      put(patient({ id: 'same-nni', identifier: nni })),
      put(patient({ id: 'dangling', generalPractitioner: [{ reference: 'Practitioner/none' }] })),
      entry('GET', `Patient?identifier=${nni[0].value}`),
      entry('HEAD', 'Patient/none'),
      null,
    ]);
    expect([answer.body.type, statusesIn(answer.body)]).toEqual([
      'batch-response',
      [201, 400, 409, 400, 200, 404, 400],
    ]);
    expect(answer.body.entry[2].response.outcome.issue[0].expression).toEqual(['Patient.identifier']);
    for (const id of ['same-nni', 'dangling']) expect((await site.admin.get(`/v2/resident/${id}`)).status).toBe(404);
    const [{ id }] = resourcesIn(answer.body.entry[4].resource);
    expect(await site.eventOf(answer)).toMatchObject({ action: 'batch', resident_ids: [id] });
  });

  it('answers no generated entry with a 5xx', async () => {
    const word = fc.constantFrom(
      'Patient',
      'Observation',
      'AuditEvent',
      'kept',
      '_history',
      '_search',
      '$everything',
      '$lastn',
      '$match',
      '$validate',
      '1',
      'constructor',
      '%',
      '..',
      '\0',
    );
    const name = fc.constantFrom(
      ...'name identifier subject subject.name subject:Patient._id _has:Observation:subject:code date value-quantity _id _lastUpdated _sort _count _include _revinclude _cursor _summary _elements _since code:not code:text name:contains patient max start'.split(
        ' ',
      ),
    );
    const value = fc.oneof(
      fc.string({ maxLength: 6 }),
      fc.constantFrom(
        '|',
        '\\',
        ',',
        '-date',
        'ap0001',
        'le9999-12-31',
        'ap1e999',
        '-1e-999',
        'Observation:*',
        'zzzzzzzzzz',
        '1.1.1',
        'true',
        '\u0301',
        'a ',
      ),
    );
    const url = fc
      .tuple(fc.array(word, { minLength: 1, maxLength: 3 }), fc.array(fc.tuple(name, value), { maxLength: 2 }))
      .map(([path, query]) => `${path.join('/')}?${new URLSearchParams(query)}`);
    const search = fc
      .tuple(fc.constantFrom('Patient', 'Observation'), name, value)
      .map(([type, ...pair]) => entry('GET', `${type}?${new URLSearchParams([pair])}`));
    const resource = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.record(
        {
          resourceType: fc.constantFrom('Patient', 'Parameters'),
          id: value,
          name: fc.jsonValue({ maxDepth: 2 }),
          parameter: fc.jsonValue({ maxDepth: 2 }),
        },
        { requiredKeys: ['resourceType'] },
      ),
    );
    const any = fc
      .tuple(fc.constantFrom('GET', 'POST', 'PUT', 'PATCH', 'DELETE'), url, resource)
      .map((parts) => entry(...parts));
    const entries = fc
      .sample(fc.oneof(any, search), { seed: 3, numRuns: 1000 })
      .filter((one) => !JSON.stringify(one).includes('__proto__'));
    const { status, body } = await fhir.batch(entries);
    expect([status, Math.max(...statusesIn(body)) < 500, statusesIn(body).includes(200)]).toEqual([200, true, true]);
  });
});

describe('the Patients of one transaction', () => {
  const holding = (value) => ({ identifier: [{ system: 'urn:rai-api:nni', value }] });

  it('may hand a national identifier on, but not share one', async () => {
    const nni = unique('N');
    const [giver, taker] = await fhir.createAll([patient(holding(nni)), patient()]);
    const handed = await fhir.transaction([
      put({ ...giver, identifier: undefined }),
      put({ ...taker, ...holding(nni) }),
    ]);
    expect(statusesIn(handed.body)).toEqual([200, 200]);
    expect((await site.admin.read(`/v2/resident/${taker.id}`)).nni).toBe(nni);

    const shared = holding(unique('N'));
    const refused = await fhir.transaction([post(patient()), post(patient(shared)), post(patient(shared))]);
    expect([refused.status, ...pathsIn(refused)]).toEqual([409, 'Bundle.entry[2].resource.identifier']);
  });

  it('keep a name that another of them gives up', async () => {
    const [family, other] = [unique('Kept'), unique('New')];
    const named = (family, given) => ({ name: [{ family, given: [given] }] });
    const [leaving, staying] = await fhir.createAll([patient(named(family, 'Aino')), patient(named(family, 'Eino'))]);
    await fhir.transaction([
      put({ ...leaving, ...named(other, 'Aino') }),
      put({ ...staying, ...named(family, 'Oiva') }),
    ]);
    const found = async (lastname) =>
      (await site.admin.must('POST', '/v2/resident/_search', { lastname })).map(({ id }) => id);
    expect([await found(family), await found(other)]).toEqual([[staying.id], [leaving.id]]);
  });
});
