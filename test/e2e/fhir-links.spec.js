import { createHash } from 'node:crypto';
import { times } from '../support/api.js';
import { connectPostgres, ENGINE } from '../support/database.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import {
  bundleOf,
  byIdentifier,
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

describe("a transaction's placeholders", () => {
  it('leave alone the links that a patch did not send', async () => {
    const stored = await fhir.store(patient({ id: unique('p') }));
    const result = await fhir.create(observation({ subject: to(stored) }));
    const amend = patchOf([{ op: 'replace', path: '/status', value: 'amended' }]);
    await fhir.transaction([post(patient({ id: stored.id })), entry('PATCH', referenceOf(result), amend)]);
    expect(await fhir.read(referenceOf(result))).toMatchObject({ status: 'amended', subject: to(stored) });
  });

  it.each([['https://example.org/fhir/Questionnaire/q'], [urn()]])('keep the canonical URL %s', async (url) => {
    const form = { resourceType: 'Questionnaire', id: 'q', url, status: 'active' };
    const answers = { resourceType: 'QuestionnaireResponse', status: 'completed', questionnaire: url };
    const { body } = await fhir.transaction([put(form, { fullUrl: url }), post(answers)], WHOLE);
    expect(resourcesIn(body)).toMatchObject([{ url }, { questionnaire: url }]);
  });

  it('count in conditions and searches, so parallel resends add nothing', async () => {
    const identifier = mrn();
    const send = (who) =>
      fhir.transaction([
        post(observation({ subject: { reference: who } }), { ifNoneExist: `subject=${who}&code=718-7` }),
        entry('PUT', `Patient?${byIdentifier(identifier)}`, patient({ identifier: [identifier] }), { fullUrl: who }),
        entry('GET', `Observation?subject:Patient=${who}`),
      ]);
    const answers = await times(4, () => send(urn()));
    expect(answers.map(({ body }) => statusesIn(body)[0]).sort()).toEqual([200, 200, 200, 201]);
    expect(answers.map(({ body }) => body.entry[2].resource.total)).toEqual([1, 1, 1, 1]);
  });

  it('are refused in a circle of conditions, and where the element takes another type', async () => {
    const who = urn();
    const circle = await fhir.transaction([post(observation(), { fullUrl: who, ifNoneExist: `has-member=${who}` })]);
    const mistyped = await fhir.transaction([
      post({ resourceType: 'Medication' }, { fullUrl: who }),
      post(observation({ subject: { reference: who } })),
    ]);
    expect([circle, mistyped].map(pathsIn)).toEqual([
      ['Bundle.entry[0]'],
      ['Bundle.entry[1].resource.subject.reference'],
    ]);
  });
});

describe('a slip that would lose or misplace data', () => {
  it.each(['Patient/no_such', 'patient/p1', '/Patient/p1', 'p1'])(
    'is refused in the reference %s',
    async (reference) => {
      expect(pathsIn(await fhir.post(observation({ subject: { reference } })))).toEqual([
        'Observation.subject.reference',
      ]);
    },
  );

  it('is refused in the names of a Bundle', async () => {
    const { entry: entries, ...empty } = bundleOf('transaction', [post(patient())]);
    const answers = [
      await fhir.call('POST', '', { ...empty, entries }),
      await fhir.transaction([post(patient(), { ifNoneExists: 'name=x' })]),
      await fhir.transaction([{ ...post(patient()), fullURL: urn() }]),
    ];
    expect(answers.map(({ body }) => body.issue[0].details.text.split(' ')[0])).toEqual([
      'entries',
      'ifNoneExists',
      'fullURL',
    ]);
  });

  it('is refused in a search that would find everything or nothing', async () => {
    const device = await fhir.create({ resourceType: 'Device', manufacturer: 'Test' });
    const answers = [
      await fhir.call('DELETE', 'Device?manufacturer=%20'),
      await fhir.get('Patient?_revinclude=AuditEvent:patient'),
      await fhir.get('Patient?_revinclude=AuditEvent:*'),
      await fhir.get('Patient?_has:AuditEvent:patient:action=R'),
      await fhir.get(referenceOf(device)),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 400, 200]);
  });
});

it('stops a small Bundle once it has worked on 200 MB of stored resources', async () => {
  const media = { resourceType: 'Media', status: 'completed' };
  const { id } = await fhir.create({ ...media, content: { contentType: 'image/png', data: 'AAAA'.repeat(3_000_000) } });
  const entries = Array(20).fill(post({ ...media, content: { title: 'x' } }, { ifNoneExist: `_id=${id}` }));
  expect(statusesIn((await fhir.batch(entries)).body)).toEqual([...Array(16).fill(200), ...Array(4).fill(413)]);
  expect((await fhir.transaction(entries)).status).toBe(413);
});

describe('a create that races with a change of what it refers to', () => {
  const specimen = () => fhir.create({ resourceType: 'Specimen', status: 'available' });

  it('never leaves a reference to what was deleted', async () => {
    for (let round = 0; round < 15; round++) {
      const target = await specimen();
      const [deletion, ...creates] = await times(4, (n) =>
        n === 0 ? fhir.call('DELETE', referenceOf(target)) : fhir.post(observation({ specimen: to(target) })),
      );
      const expected = deletion.status === 204 ? [204, 400, 400, 400] : [409, 201, 201, 201];
      expect([deletion, ...creates].map(({ status }) => status)).toEqual(expected);
    }
  });

  (ENGINE === 'postgres' ? describe : describe.skip)('between its look-up and its commit', () => {
    /** The one that a delete holds. */
    async function holdingTheLock() {
      const rival = await connectPostgres(site.database.env.DATABASE_URL);
      const key = createHash('sha256').update('references').digest().readBigInt64BE();
      await rival.query(`BEGIN; SELECT pg_advisory_xact_lock(${key})`);
      return rival;
    }

    async function overtaken(resource, meanwhile) {
      const rival = await holdingTheLock();
      const answer = fhir.post(resource);
      const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`;
      await eventually(async () => expect(await site.database.query(waiting)).not.toHaveLength(0));
      await rival.query(meanwhile);
      const releasedAt = Date.now();
      await rival.query('COMMIT').finally(() => rival.end());
      return { ...(await answer), releasedAt };
    }

    it('is refused if that is gone, with one audit event', async () => {
      const target = await specimen();
      const answer = await overtaken(
        observation({ specimen: to(target) }),
        `UPDATE fhir_resource SET method = 'DELETE' WHERE reference = '${referenceOf(target)}'`,
      );
      expect([answer.status, pathsIn(answer)]).toEqual([400, ['Observation.specimen.reference']]);
      expect(await site.eventOf(answer)).toMatchObject({ status: 400 });
    });

    it('holds no lock yet, as it could not share its commit otherwise', async () => {
      const rival = await holdingTheLock();
      const answer = await fhir
        .post(observation({ specimen: { reference: 'Specimen/none' } }))
        .finally(() => rival.end());
      expect(answer.status).toBe(400);
    });

    it('gets a new time after a long wait, as an export may have passed the old one', async () => {
      const answer = await overtaken(observation({ specimen: to(await specimen()) }), 'SELECT pg_sleep(1.1)');
      expect(answer.status).toBe(201);
      expect(Date.parse(answer.body.meta.lastUpdated)).toBeGreaterThanOrEqual(answer.releasedAt);
    });
  });
});
