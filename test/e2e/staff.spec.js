import { asClient, asUser, badFields, BOOTSTRAP, ids, oauth, statuses, times } from '../support/api.js';
import { deploy, useDeployment } from '../support/deployment.js';
import { MISSING_ID, unique } from '../support/factories.js';

const site = useDeployment();
const signIn = ({ username, password }) =>
  oauth(site.url, 'token', { grant_type: 'password', ...BOOTSTRAP, username, password });

describe('users', () => {
  it('are created without echoing the password, and found whatever the case and accents', async () => {
    const details = {
      username: unique('Äiti.'),
      firstname: 'Test',
      lastname: unique('Hyvönen'),
      email: 'test@example.org',
    };
    const { status, body } = await site.admin.post('/v2/user', { ...details, password: 'a long passphrase' });
    expect([status, body]).toMatchObject([201, { ...details, active: true, roles: [] }]);
    expect(JSON.stringify(body)).not.toMatch(/passphrase|password|argon/);

    const found = async (query) => ids(await site.admin.read(`/v2/user?${new URLSearchParams(query)}`));
    expect(await found({ username: details.username.toUpperCase() })).toEqual([body.id]);
    expect(await found({ firstname: 'te', lastname: 'HYVON' })).toEqual([body.id]);
    expect(await found({ username: details.username, firstname: 'other' })).toEqual([]);
    expect(await found({ username: 'aiti' })).toEqual([]);
    expect(ids(await site.admin.allPages('/v2/users?limit=1'))).toContain(body.id);
  });

  it('are refused with every bad field named', async () => {
    const answer = await site.admin.post('/v2/user', {
      username: 'padded ',
      password: 'short',
      email: 'nowhere',
      active: 1,
    });
    expect(badFields(answer)).toEqual(['active', 'email', 'password', 'username']);
  });

  it('are signed out by a new password, but not by the same one sent again', async () => {
    const nurse = await site.make.signedIn('nurse');
    const path = `/v2/user/${nurse.user.id}`;
    const { version } = await site.admin.read(path);
    expect((await site.admin.put(path, { password: nurse.user.password })).body.version).toBe(version);
    expect((await nurse.get('/v2/residents')).status).toBe(200);

    const change = await site.admin.put(path, { password: 'another passphrase' });
    expect((await site.eventOf(change)).changed_fields).toEqual(['password']);
    expect((await nurse.get('/v2/residents')).status).toBe(401);
    expect(
      statuses([await signIn(nurse.user), await signIn({ ...nurse.user, password: 'another passphrase' })]),
    ).toEqual([200, 400]);
  });
});

describe('roles', () => {
  it('has three built in, which cannot be changed', async () => {
    const builtIn = (await site.admin.allPages('/v2/roles?limit=2')).filter(({ built_in }) => built_in);
    expect(builtIn.map(({ name }) => name)).toEqual(['administrator', 'auditor', 'nurse']);
    expect(
      statuses([
        await site.admin.put('/v2/role/nurse', { privileges: [] }),
        await site.admin.delete('/v2/role/auditor'),
      ]),
    ).toEqual([409, 409]);
  });

  it('lets a nurse care and an auditor read the log, and not the reverse', async () => {
    const [nurse, auditor] = [await site.make.signedIn('nurse'), await site.make.signedIn('auditor')];
    const tried = async (api) => [
      (await api.get('/v2/residents')).status,
      (await api.get('/v2/audit-events')).status,
      (await api.post('/v2/user', { username: 'x' })).status,
    ];
    expect([await tried(nurse), await tried(auditor)]).toEqual([
      [200, 403, 403],
      [403, 200, 403],
    ]);
  });

  it('refuses an unknown privilege and a taken name', async () => {
    expect(badFields(await site.admin.post('/v2/role', { name: 'wizard', privileges: ['*'] }))).toEqual(['privileges']);
    expect((await site.admin.post('/v2/role', { name: 'NURSE', privileges: [] })).status).toBe(409);
  });

  it("applies a change of a role's privileges to tokens already issued", async () => {
    const role = await site.make.role(['resident:read']);
    const holder = await site.make.signedIn(role.id);
    expect((await holder.get('/v2/residents')).status).toBe(200);
    await site.admin.must('PUT', `/v2/role/${role.id}`, { privileges: ['case:read'] });
    expect((await holder.get('/v2/residents')).status).toBe(403);
  });

  it('is given once, taken away in one place or all, and deleted only when nobody has it', async () => {
    const [role, user, ward] = [await site.make.role([]), await site.make.user(), await site.make.organization()];
    const path = `/v2/user/${user.id}/role`;
    const give = (organization_id) => site.admin.post(path, { role_id: role.id, organization_id });
    expect([(await give()).status, (await give()).status, (await give(ward.id)).status]).toEqual([201, 200, 201]);
    expect(badFields(await give(MISSING_ID))).toEqual(['organization_id']);
    expect(badFields(await site.admin.post(path, { role_id: MISSING_ID }))).toEqual(['role_id']);

    await site.admin.must('DELETE', `${path}/${role.id}?organization_id=${ward.id}`);
    expect((await site.admin.read(`/v2/user/${user.id}`)).roles).toEqual([
      { role_id: role.id, name: role.name, organization_id: null },
    ]);
    expect((await site.admin.delete(`/v2/role/${role.id}`)).body.dependents).toEqual([{ type: 'user', count: 1 }]);
    expect(
      statuses([await site.admin.delete(`${path}/${role.id}`), await site.admin.delete(`${path}/${role.id}`)]),
    ).toEqual([204, 404]);
    expect((await site.admin.delete(`/v2/role/${role.id}`)).status).toBe(204);
  });
});

describe('nobody grants more than they hold', () => {
  let clerk, admin;
  beforeAll(async () => {
    clerk = await site.make.signedIn(
      (await site.make.role(['user:write', 'role:write', 'client:write', 'resident:read'])).id,
    );
    [admin] = await site.admin.read('/v2/user?username=admin');
  });

  it('by giving a role', async () => {
    const give = async (role_id) => (await clerk.post(`/v2/user/${clerk.user.id}/role`, { role_id })).status;
    expect([
      await give('administrator'),
      await give('nurse'),
      await give((await site.make.role(['resident:read'])).id),
    ]).toEqual([403, 403, 201]);
  });

  it('by defining or widening a role', async () => {
    expect((await clerk.post('/v2/role', { name: unique('r'), privileges: ['audit:read'] })).status).toBe(403);
    const own = await clerk.must('POST', '/v2/role', { name: unique('r'), privileges: ['resident:read'] });
    expect((await clerk.put(`/v2/role/${own.id}`, { privileges: ['resident:write'] })).body.detail).toContain(
      'resident:write',
    );
  });

  it('by enrolling, widening or taking over a client', async () => {
    const enrol = (scope) => clerk.post('/v2/client', { name: 'c', grant_types: ['client_credentials'], scope });
    expect((await enrol('resident:write')).status).toBe(403);
    expect(
      (await clerk.put(`/v2/client/${(await enrol('resident:read')).body.id}`, { scope: 'audit:read' })).status,
    ).toBe(403);
    expect((await clerk.put('/v2/client/bootstrap', { scope: 'resident:read' })).status).toBe(403);
  });

  it("by taking over or shutting out a stronger user's account", async () => {
    const path = `/v2/user/${admin.id}`;
    const attempts = [
      await clerk.put(path, { password: 'now it is mine' }),
      await clerk.put(path, { active: false }),
      await clerk.delete(`${path}/role/administrator`),
      await clerk.delete(path),
    ];
    expect(statuses(attempts)).toEqual([403, 403, 403, 403]);
    expect((await clerk.put(path, { lastname: 'Corrected' })).status).toBe(200);
  });

  it("beyond their token's scope", async () => {
    const narrow = await asUser(site.url, await site.make.user('administrator'), { scope: 'user:write' });
    expect((await narrow.post(`/v2/user/${clerk.user.id}/role`, { role_id: 'nurse' })).status).toBe(403);
  });

  it("by taking over someone else's new user before they get a role", async () => {
    const head = await site.make.signedIn(['administrator', (await site.make.organization()).id]);
    const reset = async ({ id }) => (await head.put(`/v2/user/${id}`, { password: 'now it is mine' })).status;
    expect([
      await reset(await site.make.user()),
      await reset(await head.must('POST', '/v2/user', { username: unique('own') })),
    ]).toEqual([403, 200]);
  });

  it('by moving a ward under their own', async () => {
    const [own, other, third] = await times(3, () => site.make.organization());
    const mover = await site.make.signedIn(['nurse', own.id], (await site.make.role(['organization:write'])).id);
    const moveUnder = async ({ id }) => (await mover.put(`/v2/organization/${other.id}`, { parent_id: id })).status;
    expect([await moveUnder(own), await moveUnder(third)]).toEqual([403, 200]);
  });

  it('beyond their own organization', async () => {
    const [home, elsewhere] = await times(2, () => site.make.organization());
    const ward = await site.make.organization({ parent_id: home.id });
    const head = await site.make.signedIn(['administrator', home.id]);
    const { id } = await head.must('POST', '/v2/user', { username: unique('new') });
    const give = async (organization_id) =>
      (await head.post(`/v2/user/${id}/role`, { role_id: 'nurse', organization_id })).status;
    expect([await give(undefined), await give(elsewhere.id), await give(ward.id)]).toEqual([403, 403, 201]);
    expect(
      (await head.post('/v2/client', { name: 'c', grant_types: ['client_credentials'], scope: 'resident:read' }))
        .status,
    ).toBe(403);
    expect(
      (await head.put(`/v2/user/${(await site.make.user(['nurse', elsewhere.id])).id}`, { lastname: 'X' })).status,
    ).toBe(403);
  });
});

describe('the last administrator', () => {
  let own, system, admin;
  beforeEach(async () => {
    own = await deploy();
    system = await asClient(own.url);
    [admin] = await system.read('/v2/user?username=admin');
  });
  afterEach(() => own.end());

  it('cannot be deleted, disabled or demoted, and limited or inactive ones do not count', async () => {
    await own.make.user(['administrator', (await own.make.organization()).id]);
    await system.must('PUT', `/v2/user/${(await own.make.user('administrator')).id}`, { active: false });
    const path = `/v2/user/${admin.id}`;
    const attempts = [
      await system.delete(path),
      await system.put(path, { active: false }),
      await system.delete(`${path}/role/administrator`),
    ];
    expect(statuses(attempts)).toEqual([409, 409, 409]);
    expect((await system.read(path))._links.delete).toBeUndefined();
  });

  it('remains when all are removed at once', async () => {
    const all = [admin, ...(await times(4, () => own.make.user('administrator')))];
    expect(statuses(await Promise.all(all.map(({ id }) => system.delete(`/v2/user/${id}`))))).toEqual([
      204, 204, 204, 204, 409,
    ]);
  });
});

describe('clients', () => {
  it('show their secret once, and not in an idempotent replay', async () => {
    const body = {
      name: 'EHR',
      grant_types: ['client_credentials'],
      scope: 'case:read  resident:read',
      redirect_uris: ['https://ehr.example.org/cb'],
    };
    const key = { 'idempotency-key': unique('key') };
    const { client_secret, ...client } = await site.admin.must('POST', '/v2/client', body, key);
    expect(client).toMatchObject({ ...body, scope: 'case:read resident:read', client_id: client.id });
    expect(client_secret.length).toBeGreaterThanOrEqual(32);
    expect(await site.admin.must('POST', '/v2/client', body, key)).toEqual(client);
    expect(await site.admin.read(`/v2/client/${client.id}`)).toEqual(client);
    expect(await site.admin.allPages('/v2/clients?limit=2')).toContainEqual(client);
  });

  it('are refused with an unknown grant, scope or a bad redirect', async () => {
    const enrol = (fields) =>
      site.admin.post('/v2/client', { name: 'c', grant_types: ['password'], scope: 'case:read', ...fields });
    expect(badFields(await enrol({ grant_types: ['implicit'], redirect_uris: ['javascript:alert(1)'] }))).toEqual([
      'grant_types',
      'redirect_uris',
    ]);
    expect(badFields(await enrol({ scope: 'case:read *' }))).toEqual(['scope']);
  });

  it('lose a scope, and all their tokens, at once', async () => {
    const client = await site.make.client('resident:read audit:read');
    const api = await asClient(site.url, client);
    expect((await api.get('/v2/audit-events')).status).toBe(200);
    await site.admin.must('PUT', `/v2/client/${client.id}`, { scope: 'resident:read' });
    expect([(await api.get('/v2/audit-events')).status, (await api.get('/v2/residents')).status]).toEqual([403, 200]);
    await site.admin.must('DELETE', `/v2/client/${client.id}`);
    expect((await api.get('/v2/residents')).status).toBe(401);
  });

  it('cannot shut themselves out', async () => {
    for (const narrower of [{ scope: 'client:write' }, { grant_types: ['refresh_token'] }]) {
      expect((await site.admin.put('/v2/client/bootstrap', narrower)).status).toBe(409);
    }
    expect(
      statuses([
        await site.admin.delete('/v2/client/bootstrap'),
        await site.admin.put('/v2/client/bootstrap', { active: false }),
      ]),
    ).toEqual([409, 409]);
  });
});
