import { parse as parseCsv } from 'csv-parse/sync';
import { apiOf, badFields, BOOTSTRAP, ids, oauth, times } from '../support/api.js';
import { useDeployment } from '../support/deployment.js';
import { residentBody, unique } from '../support/factories.js';
import { ADMIN_PASSWORD } from '../support/process.js';

// Fourteen hours ahead, and the process in yet another zone, so that a mistake about zones moves the day.
const site = useDeployment({ RAI_TIME_ZONE: 'Pacific/Kiritimati', TZ: 'America/Los_Angeles' });
const events = (query) => site.admin.allPages(`/v2/audit-events?${new URLSearchParams(query)}`);

describe('an event', () => {
  it('says who changed which fields of whom, from where and why, but not the values', async () => {
    const [nurse, { id, firstname }] = [await site.make.signedIn('nurse'), await site.make.resident()];
    const purpose = Buffer.from('hoitosuhde – läkare').toString('latin1');
    const answer = await nurse.put(
      `/v2/resident/${id}`,
      { firstname, lastname: 'Secretname' },
      { 'x-purpose-of-use': purpose },
    );
    const event = await site.eventOf(answer);
    expect(event).toMatchObject({
      user_id: nurse.user.id,
      client_id: 'bootstrap',
      ip: '127.0.0.1',
      action: 'update',
      resource_type: 'resident',
      resource_id: id,
      resident_ids: [id],
      changed_fields: ['lastname'],
      outcome: 'success',
      status: 200,
      purpose: 'hoitosuhde – läkare',
    });
    expect(Date.parse(event.time)).toBeGreaterThanOrEqual(Date.parse(answer.body.updated_at) - 1);
    expect(JSON.stringify(event)).not.toContain('Secretname');
    expect(await site.admin.read(event._links.self.href)).toEqual(event);
  });

  it('names the residents that a search disclosed, and no others', async () => {
    const lastname = unique('Disclosed');
    await times(3, () => site.make.resident({ lastname }));
    const answer = await site.admin.post('/v2/resident/_search?limit=2', { lastname });
    const event = await site.eventOf(answer);
    expect(event).toMatchObject({ action: 'search', resident_ids: ids(answer.body) });
    expect(JSON.stringify(event)).not.toContain(lastname);
  });

  it('names the resident behind each case and assessment', async () => {
    const { id, case_id, resident_id } = await site.make.assessment();
    await site.admin.must('PUT', `/v2/assessment/${id}/answers/C0200`, { value: '3' });
    await site.admin.read(`/v2/assessment/${id}`);
    await site.admin.must('DELETE', `/v2/assessment/${id}`);
    await site.admin.read(`/v2/case/${case_id}`);
    const story = (await events({ resident_id })).reverse();
    expect(story.map(({ action, resource_type, resource_id }) => [action, resource_type, resource_id])).toEqual([
      ['create', 'resident', resident_id],
      ['create', 'case', case_id],
      ['create', 'assessment', id],
      ['update', 'assessment', id],
      ['read', 'assessment', id],
      ['delete', 'assessment', id],
      ['read', 'case', case_id],
    ]);
    expect(story[3].changed_fields).toContain('answers.C0200');
  });

  it('is left by a failed write, with no field said to have changed', async () => {
    const { nni } = await site.make.resident({ nni: unique('N') });
    const event = await site.eventOf(await site.admin.post('/v2/resident', residentBody({ nni })));
    expect(event).toMatchObject({ status: 409, outcome: 'failure', changed_fields: [], resource_id: null });
  });

  it('is left by token requests, granted or refused', async () => {
    const [admin] = await site.admin.read('/v2/user?username=admin');
    const signIn = (password) =>
      oauth(site.url, 'token', { grant_type: 'password', ...BOOTSTRAP, username: 'admin', password });
    const who = { user_id: admin.id, client_id: 'bootstrap' };
    expect(await site.eventOf(await signIn('wrong'))).toMatchObject({
      ...who,
      action: 'token',
      outcome: 'denied',
      status: 400,
    });
    const granted = await signIn(ADMIN_PASSWORD);
    expect(await site.eventOf(granted)).toMatchObject({
      ...who,
      action: 'token',
      outcome: 'success',
      detail: 'password',
    });
    for (const action of ['introspect', 'revoke']) {
      const answer = await oauth(site.url, action, { ...BOOTSTRAP, token: granted.body.access_token });
      expect(await site.eventOf(answer)).toMatchObject({ ...who, action, outcome: 'success' });
    }
    expect(await site.eventOf(await oauth(site.url, 'token', {}))).toMatchObject({
      outcome: 'denied',
      status: 401,
      client_id: null,
    });
  });

  it('is left by a refused look at a resident, a route that does not exist and a malformed URL', async () => {
    const { id } = await site.make.resident();
    expect((await site.eventOf(await apiOf(site.url).get(`/v2/resident/${id}`))).resident_ids).toEqual([id]);
    expect(await site.eventOf(await site.admin.get('/v2/Secretname'))).toMatchObject({
      action: 'unknown',
      route: null,
      status: 404,
    });
    expect(await site.eventOf(await site.admin.get('/v2/resident/%zz'))).toMatchObject({
      resource_id: null,
      status: 404,
    });
  });

  it('is left by a request that is refused before any guard has seen it', async () => {
    const { id } = await site.make.resident();
    const refused = await site.admin.put(`/v2/resident/${id}`, {}, { 'content-type': 'json' });
    expect(await site.eventOf(refused)).toMatchObject({
      route: '/v2/resident/:id',
      action: 'update',
      resource_type: 'resident',
      resource_id: id,
      resident_ids: [id],
      status: 415,
    });
  });

  it('does not keep an identity number that was sent as an id', async () => {
    expect(JSON.stringify(await site.eventOf(await site.admin.get('/v2/resident/010594Y9032')))).not.toContain(
      '010594Y9032',
    );
  });

  it('is left exactly once by each of many concurrent calls', async () => {
    const api = await site.make.scoped('resident:read resident:write');
    const answers = await times(60, (n) =>
      n % 3 ? api.get('/v2/residents?limit=2') : api.post('/v2/resident', residentBody()),
    );
    const logged = await events({ client_id: (await site.eventOf(answers[0])).client_id });
    const calls = logged.filter(({ action }) => action !== 'token').map(({ request_id }) => request_id);
    expect(calls.sort()).toEqual(answers.map(({ headers }) => headers['x-request-id']).sort());
  });

  it('refuses a purpose that it could not keep whole', async () => {
    expect(badFields(await site.admin.get('/v2/residents', { 'x-purpose-of-use': 'x'.repeat(201) }))).toEqual([
      'X-Purpose-Of-Use',
    ]);
  });
});

describe('querying', () => {
  it('filters by user, action, outcome and time, newest first', async () => {
    const nurse = await site.make.signedIn('nurse');
    const read = await site.eventOf(await nurse.get('/v2/residents?limit=1'));
    const refused = await site.eventOf(await nurse.get('/v2/clients'));
    const mine = async (query) => ids(await events({ user_id: nurse.user.id, limit: 1, action: 'search', ...query }));
    const shifted = (milliseconds) => new Date(Date.parse(read.time) + milliseconds).toISOString();
    const local = shifted(14 * 3600_000).slice(0, -1);

    expect(await mine({})).toEqual([refused.id, read.id]);
    expect(await mine({ outcome: 'denied' })).toEqual([refused.id]);
    expect(await mine({ from: read.time, to: read.time })).toEqual([read.id]);
    expect(await mine({ from: shifted(1) })).toEqual([refused.id]);
    expect(await mine({ to: shifted(-1) })).toEqual([]);
    expect(await mine({ from: local, to: `${local}+14:00` })).toEqual([read.id]);
    expect(await mine({ from: local.slice(0, 10), to: local.slice(0, 10), outcome: 'success' })).toEqual([read.id]);
    expect(await mine({ from: '0001-01-01', to: '9999-12-31' })).toEqual([refused.id, read.id]);
  });

  it('names bad filters instead of ignoring them', async () => {
    const answer = await site.admin.get('/v2/audit-events?from=yesterday&outcome=ok&resident=1&user_id=');
    expect(badFields(answer)).toEqual(['from', 'outcome', 'resident', 'user_id']);
    expect(badFields(await site.admin.get('/v2/audit-events?from=2026-02-02&to=2026-02-01'))).toEqual(['to']);
  });
});

describe('exporting', () => {
  it('gives every match, over many batches, as NDJSON and as CSV', async () => {
    const api = await site.make.scoped('instrument:read');
    const { client_id } = await site.eventOf(await api.get('/v2/instruments'));
    for (let round = 0; round < 11; round++) await times(50, () => api.get('/v2/instruments'));
    const expected = ids(await events({ client_id, limit: 1000 }));
    expect(expected).toHaveLength(552);

    const path = `/v2/audit-events/export?client_id=${client_id}`;
    const lines = await site.admin.get(path, { accept: 'application/x-ndjson' });
    expect(
      ids(
        lines.body
          .trimEnd()
          .split('\n')
          .map((line) => JSON.parse(line)),
      ),
    ).toEqual(expected);
    const csv = await site.admin.get(`${path}&format=csv`, { accept: 'application/json' });
    expect(ids(parseCsv(csv.body, { columns: true }))).toEqual(expected);
    expect((await site.eventOf(csv)).action).toBe('export');
  });

  it.each([
    ['=HYPERLINK("x","y")', `'=HYPERLINK("x","y")`],
    ['+1', "'+1"],
    ['-1', "'-1"],
    ['@SUM(A1)', "'@SUM(A1)"],
    ['care, "urgent"', 'care, "urgent"'],
  ])('keeps the purpose %s as text in a spreadsheet', async (purpose, cell) => {
    const { headers } = await site.admin.get('/v2/roles', { 'x-purpose-of-use': purpose });
    const csv = await site.admin.read(`/v2/audit-events/export?request_id=${headers['x-request-id']}`);
    expect(parseCsv(csv, { columns: true })).toMatchObject([{ purpose: cell, status: '200' }]);
  });
});

describe('when the log cannot be written', () => {
  it('answers 503, discloses and changes nothing, and recovers', async () => {
    const resident = await site.make.resident();
    const path = `/v2/resident/${resident.id}`;
    const tokens = () => site.database.query('SELECT id FROM oauth_token ORDER BY id');
    const before = await tokens();

    await site.database.renameTable('audit_event', 'audit_away');
    const answers = await Promise.all([
      site.admin.get(path),
      site.admin.put(path, { lastname: 'Unaudited' }),
      site.admin.get('/v2/audit-events/export'),
      apiOf(site.url).get(path),
      oauth(site.url, 'token', { grant_type: 'client_credentials', ...BOOTSTRAP }),
    ]).finally(() => site.database.renameTable('audit_away', 'audit_event'));

    expect(answers.map(({ status }) => status)).toEqual([503, 503, 503, 503, 503]);
    expect(JSON.stringify(answers)).not.toMatch(new RegExp(`${resident.lastname}|access_token|etag`));
    expect(await site.admin.read(path)).toEqual(resident);
    expect(await tokens()).toEqual(before);
  });
});
