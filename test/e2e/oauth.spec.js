import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { exportJWK, generateKeyPair } from 'jose';
import * as openid from 'openid-client';
import { apiOf, asClient, asUser, BOOTSTRAP, oauth, statuses, times } from '../support/api.js';
import { browserOn } from '../support/browser.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { CALLBACK, unique } from '../support/factories.js';
import { ADMIN_PASSWORD, BOOTSTRAP_SECRET } from '../support/process.js';

const site = useDeployment();
const credentials = ({ client_id, client_secret }) => ({ client_id, client_secret });
const token = (form, client = BOOTSTRAP, url = site.url) => oauth(url, 'token', { ...credentials(client), ...form });
const password = ({ username, password }, client, url) =>
  token({ grant_type: 'password', username, password }, client, url);
const refresh = ({ refresh_token }, client, more) =>
  token({ grant_type: 'refresh_token', refresh_token, ...more }, client);
const works = async ({ access_token }, url = site.url) =>
  (await apiOf(url, access_token).get('/v2/residents?limit=1')).status;
const signedIn = async () => (await password(await site.make.user('nurse'))).body;

it('serves an unchanged openid-client: discovery, the grants with no browser, introspection and revocation', async () => {
  const authentication = openid.ClientSecretBasic(BOOTSTRAP_SECRET);
  const config = await openid.discovery(new URL(site.url), 'bootstrap', {}, authentication, {
    execute: [openid.allowInsecureRequests],
  });
  expect(await works(await openid.clientCredentialsGrant(config))).toBe(200);

  const first = await openid.genericGrantRequest(config, 'password', {
    username: 'admin',
    password: ADMIN_PASSWORD,
    scope: 'resident:read',
  });
  const second = await openid.refreshTokenGrant(config, first.refresh_token);
  expect(await openid.tokenIntrospection(config, second.access_token)).toMatchObject({
    active: true,
    scope: 'resident:read',
    client_id: 'bootstrap',
  });
  await openid.tokenRevocation(config, second.refresh_token);
  expect(await openid.tokenIntrospection(config, second.access_token)).toEqual({ active: false });
  expect([await works(first), await works(second)]).toEqual([401, 401]);
});

it('serves an unchanged openid-client: the authorization code with a signed assertion, and its refresh', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES384');
  const { id } = await site.make.app('resident:read', {
    grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
    token_endpoint_auth_method: 'private_key_jwt',
    jwks: { keys: [{ ...(await exportJWK(publicKey)), kid: 'one' }] },
  });
  const key = await crypto.subtle.importKey(
    'jwk',
    await exportJWK(privateKey),
    { name: 'ECDSA', namedCurve: 'P-384' },
    false,
    ['sign'],
  );
  const config = await openid.discovery(new URL(site.url), id, {}, openid.PrivateKeyJwt({ key, kid: 'one' }), {
    execute: [openid.allowInsecureRequests, openid.enableNonRepudiationChecks],
  });
  const [pkceCodeVerifier, expectedState, expectedNonce] = [openid.randomPKCECodeVerifier(), 'state', 'nonce'];
  const address = openid.buildAuthorizationUrl(config, {
    ...{
      redirect_uri: CALLBACK,
      scope: 'openid offline_access resident:read',
      state: expectedState,
      nonce: expectedNonce,
    },
    ...{ code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier), code_challenge_method: 'S256' },
  });
  const [browser, nurse] = [browserOn(site.url), await site.make.user('nurse')];
  await browser.go(address.href);
  await browser.signIn(nurse);
  const back = new URL((await browser.allow()).location);
  const first = await openid.authorizationCodeGrant(config, back, { pkceCodeVerifier, expectedState, expectedNonce });
  const second = await openid.refreshTokenGrant(config, first.refresh_token);
  expect([first.claims().sub, second.claims().sub]).toEqual([nurse.id, nurse.id]);
  expect([await works(second), await works(await openid.clientCredentialsGrant(config))]).toEqual([200, 200]);
});

describe('scope', () => {
  it('is all that the client was enrolled with, or the part asked for, and never more', async () => {
    const client = await site.make.client('resident:read case:read');
    const asked = (scope) => token({ grant_type: 'client_credentials', ...(scope && { scope }) }, client);
    expect((await asked()).body).toEqual({
      access_token: expect.any(String),
      token_type: 'Bearer',
      expires_in: 3600,
      scope: 'resident:read case:read',
    });
    expect(await works((await asked('case:read')).body)).toBe(403);
    expect(await asked('case:read audit:read')).toMatchObject({
      status: 400,
      body: { error: 'invalid_scope', scope: 'audit:read' },
    });
  });

  it("limits an administrator's token, and cannot grow on refresh", async () => {
    const client = await site.make.client('case:read audit:read', ['password', 'refresh_token']);
    const { body } = await token(
      { grant_type: 'password', username: 'admin', password: ADMIN_PASSWORD, scope: 'case:read' },
      client,
    );
    expect(await works(body)).toBe(403);
    expect((await refresh(body, client, { scope: 'audit:read' })).body.error).toBe('invalid_scope');
  });
});

describe('refusals', () => {
  it.each([
    ['a wrong secret', { grant_type: 'client_credentials', client_secret: 'wrong' }, 401, 'invalid_client'],
    ['an unknown client', { grant_type: 'client_credentials', client_id: 'nobody\0' }, 401, 'invalid_client'],
    ['no client', { grant_type: 'client_credentials', client_id: '', client_secret: '' }, 401, 'invalid_client'],
    ['a wrong password', { grant_type: 'password', username: 'admin', password: 'wrong' }, 400, 'invalid_grant'],
    ['an unknown user', { grant_type: 'password', username: 'no\0body', password: 'wrong' }, 400, 'invalid_grant'],
    ['no password', { grant_type: 'password', username: 'admin' }, 400, 'invalid_request'],
    ['an unknown refresh token', { grant_type: 'refresh_token', refresh_token: 'unknown' }, 400, 'invalid_grant'],
    ['an unknown grant', { grant_type: 'magic' }, 400, 'unsupported_grant_type'],
    [
      'another audience',
      { grant_type: 'client_credentials', resource: 'https://other.example.org' },
      400,
      'invalid_target',
    ],
  ])('%s', async (_, form, status, error) => {
    expect(await token(form)).toMatchObject({ status, body: { error }, headers: { 'cache-control': 'no-store' } });
  });

  it('a JSON body, in OAuth form', async () => {
    const answer = await apiOf(site.url).post('/oauth/token', { grant_type: 'client_credentials' });
    expect(answer).toMatchObject({
      status: 400,
      body: { error: 'invalid_request', error_description: expect.stringContaining('urlencoded') },
    });
  });

  it('the password grant for a client not enrolled with it, and a refresh token for one not enrolled with that', async () => {
    const admin = { username: 'admin', password: ADMIN_PASSWORD };
    expect((await password(admin, await site.make.client('case:read'))).body.error).toBe('unauthorized_client');
    const { status, body } = await password(admin, await site.make.client('case:read', ['password']));
    expect([status, body.refresh_token]).toEqual([200, undefined]);
  });

  it('a token in the URL or the body, a refresh token as a bearer, and a stored hash as a secret', async () => {
    const tokens = await signedIn();
    const anonymous = apiOf(site.url);
    const inUrl = `/v2/residents?access_token=${tokens.access_token}`;
    // The first call puts the token in the cache of callers, which must not let the others in.
    expect(await works(tokens)).toBe(200);
    expect((await anonymous.get(inUrl)).status).toBe(401);
    expect((await anonymous.get(inUrl, { authorization: `Digest ${tokens.access_token}` })).status).toBe(401);
    expect((await anonymous.get(inUrl, { authorization: `Bearer ${tokens.access_token}` })).status).toBe(401);
    expect((await anonymous.post('/v2/resident/_search', { access_token: tokens.access_token })).status).toBe(401);
    expect(await works({ access_token: tokens.refresh_token })).toBe(401);
    const client = await site.make.client('case:read');
    const [{ secret_hash }] = await site.database.query(
      `SELECT secret_hash FROM oauth_client WHERE id = '${client.id}'`,
    );
    expect((await token({ grant_type: 'client_credentials' }, { ...client, client_secret: secret_hash })).status).toBe(
      401,
    );
  });

  it('a token that has expired, which is later removed', async () => {
    const brief = await site.start({ RAI_ACCESS_TOKEN_SECONDS: '1' });
    const { token: access_token } = await asClient(brief.url);
    await sleep(1100);
    expect(await works({ access_token })).toBe(401);
    const row = `SELECT id FROM oauth_token WHERE id = '${createHash('sha256').update(access_token).digest('hex')}'`;
    expect(await site.database.query(row)).toHaveLength(1);
    await site.start();
    await eventually(async () => expect(await site.database.query(row)).toEqual([]));
  });
});

describe('refresh tokens', () => {
  it('rotate, and reuse revokes the whole family but no other', async () => {
    const user = await site.make.user('nurse');
    const [first, unrelated] = [(await password(user)).body, (await password(user)).body];
    const second = (await refresh(first)).body;
    expect(second.refresh_token).not.toBe(first.refresh_token);
    expect(await works(second)).toBe(200);

    const reuse = await refresh(first);
    expect(await site.eventOf(reuse)).toMatchObject({
      outcome: 'denied',
      user_id: user.id,
      detail: expect.stringContaining('already used'),
    });
    expect([reuse.status, (await refresh(second)).status, await works(second), await works(first)]).toEqual([
      400, 400, 401, 401,
    ]);
    expect(await works(unrelated)).toBe(200);
  });

  it('work once even when used concurrently', async () => {
    const tokens = await signedIn();
    const answers = await times(6, () => refresh(tokens));
    expect(statuses(answers)).toEqual([200, 400, 400, 400, 400, 400]);
    expect(await works(answers.find(({ status }) => status === 200).body)).toBe(401);
  });

  it('belong to one client, which alone may revoke or inspect them', async () => {
    const [tokens, other] = [await signedIn(), await site.make.client('case:read', ['password', 'refresh_token'])];
    const about = { ...credentials(other), token: tokens.refresh_token };
    expect((await refresh(tokens, other)).body.error).toBe('invalid_grant');
    expect((await oauth(site.url, 'introspect', about)).body).toEqual({ active: false });
    expect((await oauth(site.url, 'revoke', about)).status).toBe(400);
    expect((await refresh(tokens)).status).toBe(200);
  });
});

describe('failed sign-ins', () => {
  it('block the account on every instance, even for the right password, until the block ends', async () => {
    const [user, bystander, other] = [await site.make.user(), await site.make.user(), await site.start()];
    const guesses = await times(16, () => password({ ...user, password: 'wrong' }));
    expect(statuses(guesses)).toEqual([...Array(10).fill(400), ...Array(6).fill(429)]);
    const blocked = await password({ ...user, username: user.username.toUpperCase() }, BOOTSTRAP, other.url);
    expect([blocked.status, Number(blocked.headers['retry-after']) > 0]).toEqual([429, true]);
    expect((await password(bystander)).status).toBe(200);

    await site.database.query('UPDATE sign_in_failure SET blocked_until = 1');
    expect((await password(user)).status).toBe(200);
    expect(statuses(await times(2, () => password({ ...user, password: 'wrong' })))).toEqual([400, 400]);
  });

  it('are forgotten when the password is reset', async () => {
    const user = await site.make.user();
    await times(10, () => password({ ...user, password: 'wrong' }));
    await site.admin.must('PUT', `/v2/user/${user.id}`, { password: 'a new passphrase' });
    expect((await password({ ...user, password: 'a new passphrase' })).status).toBe(200);
  });

  it('treat an unknown name like a known one', async () => {
    const username = unique('nobody');
    expect(statuses(await times(11, () => password({ username, password: 'wrong' })))).toEqual([
      ...Array(10).fill(400),
      429,
    ]);
  });

  it('block a chosen client secret only for the address that guessed', async () => {
    const { url } = await site.start({ RAI_TRUSTED_PROXIES: '127.0.0.1' });
    const from = (address, client_secret) =>
      oauth(
        url,
        'token',
        { grant_type: 'client_credentials', client_id: 'bootstrap', client_secret },
        { 'x-forwarded-for': address },
      );
    await times(10, () => from('192.0.2.1', 'wrong'));
    expect([
      (await from('192.0.2.1', BOOTSTRAP_SECRET)).status,
      (await from('192.0.2.2', BOOTSTRAP_SECRET)).status,
    ]).toEqual([429, 200]);
  });
});

it('takes rights away on another instance within five seconds', async () => {
  const other = await site.start();
  const [disabled, demoted, client] = [
    await site.make.user('nurse'),
    await site.make.user('nurse'),
    await site.make.client('resident:read'),
  ];
  const callers = [
    await asUser(other.url, disabled),
    await asUser(other.url, demoted),
    await asClient(other.url, client),
  ];
  const tried = () => Promise.all(callers.map(({ token }) => works({ access_token: token }, other.url)));
  expect(await tried()).toEqual([200, 200, 200]);

  await site.admin.must('PUT', `/v2/user/${disabled.id}`, { active: false });
  await site.admin.must('DELETE', `/v2/user/${demoted.id}/role/nurse`);
  await site.admin.must('PUT', `/v2/client/${client.id}`, { active: false });
  await sleep(5000);
  expect(await tried()).toEqual([401, 403, 401]);
  expect([
    (await password(disabled)).status,
    (await token({ grant_type: 'client_credentials' }, client)).status,
  ]).toEqual([400, 401]);
});

it('keeps no password, secret or token in the database or the log', async () => {
  const user = { username: unique('user'), password: unique('password') };
  await site.admin.must('POST', '/v2/user', user, { 'idempotency-key': 'user' });
  const body = { name: 'c', scope: 'case:read', grant_types: ['password', 'refresh_token'] };
  const client = await site.admin.must('POST', '/v2/client', body, { 'idempotency-key': 'client' });
  const { access_token, refresh_token } = (await password(user, client)).body;
  await password({ username: user.password, password: 'typed in the wrong field' });

  const everything = JSON.stringify([await site.database.dump(), site.server.output]);
  expect(everything).toContain(user.username);
  for (const secret of [
    user.password,
    client.client_secret,
    access_token,
    refresh_token,
    ADMIN_PASSWORD,
    BOOTSTRAP_SECRET,
  ]) {
    expect(everything).not.toContain(secret);
  }
});
