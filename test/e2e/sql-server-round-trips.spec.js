// A count is of all that the server sends until it falls silent: BEGIN, locks, COMMIT, the audit event and the pool's own
// queries too. The token has been used before, and the work that timers start is left out.
import { bulkOf, countsOf } from '../support/bulk.js';
import { eventually } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { concept, fhirOf, mrn, observation, patient, put, referenceOf, statusesIn, to } from '../support/fhir.js';
import { describeStandIn, useStandIn } from '../support/stand-in.js';

const NNI = 'https://example.org/nni';

/** The rights of a token are kept for two seconds, so whether a request reads them again depends on the clock. */
function withoutTokenCheck(trips) {
  const start = trips.findIndex(({ sql }) => sql.includes('FROM "oauth_token"'));
  const end = trips.findIndex(({ sql }) => sql.includes('FROM "emergency_access"'));
  return start < 0 ? trips : withoutTokenCheck(trips.toSpliced(start, Math.max(1, end - start + 1)));
}

describeStandIn('on SQL Server', () => {
  // A running job renews its lease by a timer.
  const site = useStandIn({ RAI_NNI_SYSTEM: NNI, RAI_JOB_LEASE_SECONDS: '3600' });
  let fhir, bulk, subjects;
  beforeAll(async () => {
    fhir = fhirOf(site.admin);
    bulk = bulkOf(site.admin);
    subjects = await fhir.createAll(Array.from({ length: 20 }, () => patient()));
  });

  const KINDS = {
    Observation: (index) =>
      observation({
        subject: to(subjects[index % subjects.length]),
        code: concept('718-7', undefined, 'x'.repeat(1 + (index % 200))),
        effectiveDateTime: '2026-03-01T10:00:00Z',
        valueQuantity: { value: index },
      }),
    Patient: () =>
      patient({ identifier: [mrn(), { system: NNI, value: unique('N') }], birthDate: '1940-01-02', gender: 'female' }),
  };
  const many = (count, type) =>
    Array.from({ length: count }, (_, index) => ({ ...KINDS[type](index), id: unique('r') }));
  const planOf = ({ sql, types }) => `(${types.join()}) ${sql}`;

  const roundTripsOf = async (work) => withoutTokenCheck(await site.roundTripsOf(work));

  async function expectWithin(budget, work) {
    const trips = await roundTripsOf(work);
    expect(trips.length).toBeGreaterThan(0);
    expect(trips.filter(({ escalates }) => escalates)).toEqual([]);
    // A failure then shows the statements.
    expect(trips.length <= budget || trips.map(({ sql }) => sql.slice(0, 150))).toBe(true);
  }

  it('a read takes 3 round trips', () => expectWithin(3, () => fhir.read(referenceOf(subjects[0]))));

  describe.each(Object.keys(KINDS))('of the type %s,', (type) => {
    it('a create takes 6 round trips', () => expectWithin(6, () => fhir.create(KINDS[type](0))));

    it('a transaction of 500 updates takes 25', async () => {
      const resources = many(500, type);
      const statusesOf = async (all) => new Set(statusesIn((await fhir.transaction(all.map((one) => put(one)))).body));
      expect(await statusesOf(resources)).toEqual(new Set([201]));
      const change = type === 'Patient' ? { name: [{ family: 'Renamed' }] } : { status: 'amended' };
      await expectWithin(25, async () =>
        expect(await statusesOf(resources.map((one) => ({ ...one, ...change })))).toEqual(new Set([200])),
      );
      expect(await fhir.read(referenceOf(resources[499]))).toMatchObject({ ...change, meta: { versionId: '2' } });
    });

    it('an import of 2,000 takes 60', async () => {
      let location;
      await expectWithin(60, async () => {
        location = await bulk.location(bulk.start(many(2000, type)));
        // Asking the server how far it is would add round trips.
        await eventually(
          async () => expect(await site.database.query('SELECT id FROM job WHERE run_at IS NOT NULL')).toEqual([]),
          120,
        );
      });
      expect(countsOf((await bulk.ended(location)).body)).toEqual([2000, 2000, 0, 0]);
    });
  });

  it('200 creates of Observations, each of another size, need four plans', async () => {
    const trips = await roundTripsOf(async () => {
      for (let index = 0; index < 200; index++)
        await fhir.create({ ...KINDS.Observation(index), note: [{ text: 'x'.repeat(1 + index * 30) }] });
    });
    expect(new Set(trips.map(planOf)).size).toBe(4);
  });

  it('searches by 1 to 100 ids need five plans', async () => {
    const ids = (count) => Array.from({ length: count }, (_, index) => `absent-${index}`);
    const search = (count) => fhir.read(`Patient?_id=${[subjects[0].id, ...ids(count)]}&_total=none`);
    const trips = await roundTripsOf(async () => {
      for (let count = 0; count < 100; count++) expect((await search(count)).entry).toHaveLength(1);
    });
    expect(new Set(trips.filter(({ sql }) => sql.startsWith('SELECT')).map(planOf)).size).toBeLessThanOrEqual(5);
  });

  it('a search whose best plan depends on its values is recompiled, and a narrow one is not', async () => {
    const isRecompiled = async (query) =>
      (await site.roundTripsOf(() => fhir.read(query))).some(({ sql }) => sql.endsWith(' OPTION (RECOMPILE)'));
    expect(await isRecompiled('Observation?code=718-7&date=gt2020')).toBe(true);
    expect(await isRecompiled(`Observation?subject=${referenceOf(subjects[0])}`)).toBe(false);
  });

  it('no table is left to escalate its locks', async () => {
    const escalating = `type = 'table' AND name || ' never escalates' NOT IN (SELECT name FROM sqlite_master)`;
    expect(await site.database.query(`SELECT name FROM sqlite_master WHERE ${escalating}`)).toEqual([
      { name: 'migration' },
    ]);
  });
});
