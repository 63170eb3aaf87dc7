import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from 'jose';
import { apiOf, badFields } from '../support/api.js';
import { begin } from '../support/browser.js';
import { useDeployment } from '../support/deployment.js';
import { unique } from '../support/factories.js';
import { listen, sendJson } from '../support/loopback.js';

// A provider that says whatever a test tells it to. A real one is driven in Chromium by test/docs.
const site = useDeployment();
const keys = await generateKeyPair('RS256');
let idp, env, open, closed, app, ward, next;
let methods = ['client_secret_basic'];

beforeAll(async () => {
  idp = await listen(async (request, response) => {
    if (request.url === '/jwks') return sendJson(response, { keys: [await exportJWK(keys.publicKey)] });
    if (request.url !== '/token')
      return sendJson(response, {
        issuer: idp.url,
        authorization_endpoint: `${idp.url}/auth`,
        token_endpoint: `${idp.url}/token`,
        jwks_uri: `${idp.url}/jwks`,
        token_endpoint_auth_methods_supported: methods,
      });
    next.form = Object.fromEntries(new URLSearchParams(await text(request)));
    next.authorization = request.headers.authorization;
    sendJson(response, { access_token: 'unused', id_token: next.id_token });
  });
  [app, ward] = [await site.make.app('resident:read user:read'), await site.make.organization()];
  const roles = [
    { group: 'ward', role: 'nurse', organization_id: ward.id },
    { group: 'audit', role: 'auditor' },
    { group: 'ward', role: 'gone' },
  ];
  env = {
    RAI_IDP_ISSUER: idp.url,
    RAI_IDP_CLIENT_ID: 'rai',
    RAI_IDP_CLIENT_SECRET: 'secret',
    RAI_IDP_ROLES: JSON.stringify(roles),
  };
  [open, closed] = await Promise.all([site.start({ ...env, RAI_IDP_CREATE_USERS: 'true' }), site.start(env)]);
});
afterAll(() => idp.close());

async function signIn(claims, { server = open, key = keys.privateKey, answer = {}, asked } = {}) {
  const browser = await begin(server.url, app, asked);
  const { back: sent } = await browser.submit({ step: 'idp' });
  const now = Math.floor(Date.now() / 1000);
  const payload = { iss: idp.url, aud: 'rai', iat: now, exp: now + 60, nonce: sent.nonce, ...claims };
  next = { id_token: await new SignJWT(payload).setProtectedHeader({ alg: 'RS256' }).sign(key) };
  const callback = `${sent.redirect_uri}?${new URLSearchParams({ code: 'a-code', state: sent.state, ...answer })}`;
  await browser.go(callback);
  return Object.assign(browser, { sent, callback });
}
const userNamed = async (username) => (await site.admin.read(`/v2/user?username=${username}`))[0];
const rolesOf = ({ roles }) => roles.map(({ role_id, organization_id }) => [role_id, organization_id]);

it('creates a user with no password, through state and PKCE, whose roles follow their groups', async () => {
  const person = { sub: unique('s'), preferred_username: unique('ad.'), given_name: 'Test' };
  const browser = await signIn({ ...person, groups: ['ward', 'other'] });
  expect(createHash('sha256').update(next.form.code_verifier).digest('base64url')).toBe(browser.sent.code_challenge);
  await browser.allow();
  const { body } = await browser.redeem();
  expect((await apiOf(open.url, body.access_token).get('/v2/residents')).status).toBe(200);
  const user = await userNamed(person.preferred_username);
  expect([user.firstname, user.identity_provider, rolesOf(user)]).toEqual([
    'Test',
    { issuer: idp.url, subject: person.sub },
    [['nurse', ward.id]],
  ]);
  expect(badFields(await site.admin.put(`/v2/user/${user.id}`, { password: 'a local password' }))).toEqual([
    'password',
  ]);

  const { id: role_id } = await site.make.role(['case:read']);
  await site.admin.must('POST', `/v2/user/${user.id}/role`, { role_id });
  await signIn({ ...person, groups: 'audit' });
  expect(rolesOf(await userNamed(user.username))).toEqual([
    [role_id, null],
    ['auditor', null],
  ]);
  expect((await apiOf(open.url, body.access_token).get('/v2/residents')).status).toBe(403);
});

it('keeps a role that came from a group once an administrator has given it too', async () => {
  const person = { sub: unique('s'), preferred_username: unique('ad.') };
  await signIn({ ...person, groups: ['ward', 'audit'] });
  const { id, username } = await userNamed(person.preferred_username);
  const given = await site.admin.post(`/v2/user/${id}/role`, { role_id: 'auditor' });
  await signIn({ ...person, groups: [] });
  expect([given.status, rolesOf(await userNamed(username))]).toEqual([200, [['auditor', null]]]);
  expect((await site.eventOf(given)).detail).toBe('granted auditor in every organization');
});

it("never takes an account by its name or e-mail, only by an administrator's link", async () => {
  const local = await site.make.user('administrator');
  await site.admin.must('PUT', `/v2/user/${local.id}`, { email: 'boss@example.org' });
  const lookalike = { preferred_username: local.username, email: 'boss@example.org', email_verified: true };
  expect((await signIn({ ...lookalike, sub: unique('s') })).page.body).toMatch(new RegExp(`${local.username}-\\w{8}<`));

  const sub = unique('s');
  expect((await signIn({ ...lookalike, sub }, { server: closed })).page).toMatchObject({
    status: 403,
    body: expect.stringContaining(sub),
  });
  const link = { identity_provider: { issuer: idp.url, subject: sub } };
  await site.admin.must('PUT', `/v2/user/${local.id}`, link);
  expect((await signIn({ sub }, { server: closed })).page.body).toContain(`>${local.username}<`);
  expect((await (await begin(open.url, app)).signIn(local)).status).toBe(400);
  expect((await site.admin.post('/v2/user', { username: unique('u'), ...link })).status).toBe(409);

  await site.admin.must('DELETE', `/v2/user/${local.id}`);
  expect((await signIn({ sub })).page.body).toContain('closed');
});

it.each(
  [
    ['another issuer', { iss: 'https://other.example.org' }],
    ['another audience', { aud: 'other' }],
    ['another authorized party', { aud: ['rai', 'other'], azp: 'other' }],
    ['an expired token', { exp: 1 }],
    ['another nonce', { nonce: 'old' }],
    ['no subject', { sub: undefined }],
    ['groups that were left out', { _claim_names: { groups: 'src1' } }],
    ['a forged signature', {}, { key: (await generateKeyPair('RS256')).privateKey }],
    ["an answer in another issuer's name", {}, { answer: { iss: 'https://other.example.org' } }],
    ['a sign-in older than the app allows', { auth_time: 1 }, { asked: { scope: 'openid', max_age: 60 } }],
    ['a refusal', {}, { answer: { code: '', error: 'access_denied' } }],
  ].map(([name, claims, options = {}]) => [name, claims, options]),
)('signs nobody in for %s', async (_, claims, options) => {
  const preferred_username = unique('ad.');
  const { page } = await signIn({ sub: unique('s'), preferred_username, ...claims }, options);
  expect([page.status, (await site.eventOf(page)).outcome, await userNamed(preferred_username)]).toEqual([
    403,
    'denied',
    undefined,
  ]);
});

it('takes an answer once, with its own state, in the browser that asked', async () => {
  const browser = await signIn({ sub: unique('s') });
  const victim = await begin(open.url, app);
  const { back } = await victim.submit({ step: 'idp' });
  const wrongState = browser.callback.replace(browser.sent.state, `${back.state}0`);
  const answers = [await victim.go(browser.callback), await victim.go(wrongState), await browser.go(browser.callback)];
  expect(answers.map(({ status }) => status)).toEqual([400, 403, 403]);
});

it("passes on the app's wish for a fresh sign-in, and the provider's time of it", async () => {
  const auth_time = Math.floor(Date.now() / 1000) - 100;
  const asked = { scope: 'openid resident:read', prompt: 'login', max_age: '300' };
  const browser = await signIn({ sub: unique('s'), auth_time }, { asked });
  expect(browser.sent).toMatchObject({ prompt: 'login', max_age: '300' });
  await browser.allow();
  expect(decodeJwt((await browser.redeem()).body.id_token).auth_time).toBe(auth_time);
});

it('sends its secret as Basic to a provider that takes no other, and shows why a provider refused', async () => {
  await signIn({ sub: unique('s') });
  expect([next.authorization, next.form.client_secret]).toEqual([`Basic ${btoa('rai:secret')}`, undefined]);
  const answer = { code: '', error: 'access_denied', error_description: 'AADSTS50105: <not assigned>' };
  expect((await signIn({}, { answer })).page.body).toContain('AADSTS50105: &#60;not');
});

// OpenID Connect Discovery 1.0, section 3: "If omitted, the default is client_secret_basic".
it.each([
  [undefined, `Basic ${btoa('rai:secret')}`, undefined],
  [['client_secret_post'], undefined, 'secret'],
])('sends its secret as a provider that lists the methods %j takes it', async (listed, header, field) => {
  methods = listed;
  await signIn({ sub: unique('s') }, { server: await site.start(env) });
  expect([next.authorization, next.form.client_secret]).toEqual([header, field]);
});
