import { apiOf, BOOTSTRAP, oauth, times } from '../support/api.js';
import { bulkOf, countsOf } from '../support/bulk.js';
import { eventually } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { fhirOf, observation, patient, referenceOf, to } from '../support/fhir.js';
import { ADMIN_PASSWORD, rai } from '../support/process.js';
import { describeStandIn, TRACED, useStandIn } from '../support/stand-in.js';

const READ = 'FROM "fhir_resource"';
const WRITE = 'INSERT INTO "fhir_term"';
const LOCK = 'sp_getapplock';

/** The usual client refuses an answer of 500 or more, as the OpenAPI document lists none. */
async function call({ url, admin }, path, resource) {
  const response = await fetch(url + path, {
    method: resource ? 'PUT' : 'GET',
    headers: { authorization: `Bearer ${admin.token}`, ...(resource && { 'content-type': 'application/fhir+json' }) },
    body: resource && JSON.stringify(resource),
  });
  return { status: response.status, requestId: response.headers.get('x-request-id'), text: await response.text() };
}

describeStandIn('on SQL Server', () => {
  const site = useStandIn({ RAI_DATABASE_SECONDS: '3', RAI_DATABASE_POOL: '2' });
  let subject;
  beforeAll(async () => {
    subject = await fhirOf(site.admin).create(patient());
  });

  const read = () => call(site, `/fhir/${referenceOf(subject)}`);
  const write = (resource) => call(site, `/fhir/${referenceOf(resource)}`, resource);
  const result = () => observation({ id: unique('o'), subject: to(subject) });
  const storedRowsOf = (resource) =>
    site.database.query(`SELECT version FROM fhir_resource WHERE reference = '${referenceOf(resource)}'`);

  /** A connection that went back to the pool inside a transaction would show it at its next use. */
  async function expectCleanPool() {
    const trips = await site.roundTripsOf(async () => expect((await read()).status).toBe(200));
    expect(trips.map(({ transactionCount }) => transactionCount)).toEqual(trips.map(() => 0));
    expect((await write(result())).status).toBe(201);
  }

  /** Gives the answer, and whether the connection that met the fault was used again. */
  async function meet(fault, request) {
    let answer;
    const trips = await site.roundTripsOf(async () => {
      site.cause(fault);
      answer = await request();
      await expectCleanPool();
    });
    const index = trips.findIndex(({ sql }) => sql.includes(fault.match));
    const isKept = trips.slice(index + 1).some(({ connection }) => connection === trips[index].connection);
    return { status: answer.status, text: answer.text, isKept };
  }

  it.each([
    ...[40613, 40197, 40501, 10928, 976, 983].map((number) => ({ errors: [number] })),
    { errors: [40197, 0] },
    { socketError: 'ECONNRESET' },
    { socketError: 'EPIPE' },
  ])('%j gives 503, and the connection is dropped', async (fault) => {
    expect(await meet({ match: READ, ...fault }, read)).toMatchObject({ status: 503, isKept: false });
  });

  it('a mistake in a statement gives 500, and the connection is kept', async () => {
    expect(await meet({ match: READ, errors: [102] }, read)).toMatchObject({ status: 500, isKept: true });
  });

  it.each([{ stalls: true }, { isSilent: true }])('%j gives 503 at the deadline', async (fault) => {
    const stopped = { status: 503, text: expect.stringContaining('was stopped'), isKept: false };
    expect(await meet({ match: READ, ...fault }, read)).toEqual(stopped);
  });

  it('a database that takes no login gives 503', async () => {
    // The first reads lose the connections that are open, and the last cannot open one.
    site.cause({ match: '', errors: [40613], stays: true });
    for (let count = 0; count < 3; count++) expect((await read()).status).toBe(503);
    site.cure();
    await expectCleanPool();
  });

  it.each([
    { match: WRITE, errors: [1205] },
    { match: WRITE, errors: [2627, 266] },
    { match: LOCK, result: -3 },
  ])('a write that meets %j is run again, and stored once', async (fault) => {
    const sent = result();
    expect(await meet(fault, () => write(sent))).toMatchObject({ status: 201, isKept: true });
    expect(await storedRowsOf(sent)).toEqual([{ version: 1 }]);
  });

  it.each([
    [{ match: WRITE, errors: [3930] }, 500],
    [{ match: WRITE, errors: [3906] }, 503],
    [{ match: WRITE, socketError: 'ECONNRESET' }, 503],
    [{ match: LOCK, result: -1 }, 503],
    [{ match: LOCK, result: -2 }, 503],
    [{ match: LOCK, result: -999 }, 500],
  ])('a write that meets %j gives %i, and stores nothing', async (fault, status) => {
    const sent = result();
    expect(await meet(fault, () => write(sent))).toMatchObject({ status });
    expect(await storedRowsOf(sent)).toEqual([]);
  });

  it('a lock that is granted after a wait is held', async () => {
    expect(await meet({ match: LOCK, result: 1 }, () => write(result()))).toMatchObject({ status: 201 });
  });

  it('an insert outside a transaction stores all its tables or none', async () => {
    site.cause({ match: 'INSERT INTO "audit_resident"', errors: [547] });
    const { status, requestId } = await read();
    expect(status).toBe(503);
    const events = `SELECT id FROM audit_event WHERE outcome = 'success' AND request_id = '${requestId}'`;
    expect(await site.database.query(events)).toEqual([]);
    await expectCleanPool();
  });

  // The stand-in reports no counts of rows, and each write gives a stray result as a trigger may.
  describe('with NOCOUNT on', () => {
    it('a refresh token works once', async () => {
      const token = (form) => oauth(site.url, 'token', { ...BOOTSTRAP, ...form });
      const { body } = await token({ grant_type: 'password', username: 'admin', password: ADMIN_PASSWORD });
      const refresh = () => token({ grant_type: 'refresh_token', refresh_token: body.refresh_token });
      const renewed = await refresh();
      expect((await apiOf(site.url, renewed.body.access_token).get('/v2/residents')).status).toBe(200);
      expect((await refresh()).status).toBe(400);
    });

    it('a job is claimed and completed', async () => {
      expect(countsOf(await bulkOf(site.admin).import([result()]))).toEqual([1, 1, 0, 0]);
    });
  });

  it("TypeORM's parameters are not declared with their columns' lengths, to which they would be cut", async () => {
    const trips = await site.roundTripsOf(() => site.admin.get(`/v2/resident/${subject.id}`));
    const declared = new Set(trips.flatMap(({ types }) => types).filter((type) => type.startsWith('nvarchar')));
    expect(declared).toEqual(new Set(['nvarchar(4000)', 'nvarchar(max)']));
  });

  it('rai doctor names a wrong option and a low compatibility level, and never the password', async () => {
    const doctor = (query) =>
      rai(['doctor'], {
        ...site.database.env,
        ...TRACED,
        DATABASE_URL: `mssql://sa:hunter2@stand-in.invalid/rai${query}`,
      }).then(({ code, stdout, stderr }) => ({ code, said: stdout + stderr }));
    await site.database.query('PRAGMA user_version = 2');
    const answers = [await doctor('?sslmode=require'), await doctor('')];
    site.cause({ match: 'LOGIN' });
    answers.push(await doctor(''));
    expect(answers).toEqual(
      ['unknown option, sslmode', 'COMPATIBILITY_LEVEL', 'cannot be opened'].map((text) => ({
        code: 1,
        said: expect.stringContaining(text),
      })),
    );
    expect(JSON.stringify(answers)).not.toContain('hunter2');
  });
});

describeStandIn('on SQL Server, a full pool', () => {
  const site = useStandIn({ RAI_DATABASE_SECONDS: '12', RAI_DATABASE_POOL: '2' });

  it('gives 503 to a request that waits too long for a connection', async () => {
    site.cause({ match: 'FROM "resident"', stalls: true, stays: true });
    const answers = await times(3, () => call(site, '/v2/residents'));
    expect(answers.map(({ status }) => status)).toEqual([503, 503, 503]);
    const codes = () => site.server.logs().flatMap(({ error }) => error?.code ?? []);
    await eventually(() => expect(codes().sort()).toEqual(['DEADLINE', 'DEADLINE', 'NO_CONNECTION']));
  });
});
