import { createLocalJWKSet, jwtVerify } from 'jose';
import { apiOf, badFields, oauth, statuses, times } from '../support/api.js';
import { authorized, begin, browserOn, valuesOf } from '../support/browser.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { CALLBACK } from '../support/factories.js';
import { rai } from '../support/process.js';

const site = useDeployment();
let app, nurse;
beforeAll(async () => {
  [app, nurse] = [await site.make.app('resident:read case:read user/*.rs'), await site.make.user('nurse')];
});

async function consented(client = app, parameters = {}) {
  const browser = await begin(site.url, client, parameters);
  await browser.signIn(nurse);
  await browser.allow();
  return browser;
}
const refresh = ({ refresh_token }, client = app) =>
  oauth(site.url, 'token', { grant_type: 'refresh_token', client_id: client.id, refresh_token });
const statusWith = async ({ access_token }) => (await apiOf(site.url, access_token).get('/v2/residents')).status;

describe('the request', () => {
  it.each([
    `${CALLBACK}/`,
    `${CALLBACK}?a=1`,
    'https://APP.example.org/callback',
    'https://app.example.org:443/callback',
    'https://app.example.org/x/../callback',
    'https://app.example.org.evil.example/callback',
    undefined,
  ])('is never sent back to %s', async (redirect_uri) => {
    for (const more of [{}, { response_type: 'token' }]) {
      const { page } = await begin(site.url, app, { redirect_uri, ...more });
      expect([page.status, page.type, page.location]).toEqual([400, 'text/html', undefined]);
    }
  });

  it.each([
    ['no PKCE', { code_challenge: undefined, code_challenge_method: undefined }, 'invalid_request'],
    ['plain PKCE', { code_challenge_method: 'plain' }, 'invalid_request'],
    ['a scope beyond the enrolment', { scope: 'resident:write' }, 'invalid_scope'],
    ["another server's audience", { aud: 'https://other.example.org/fhir' }, 'invalid_request'],
    ['another resource', { resource: 'https://other.example.org' }, 'invalid_target'],
    ['no prompt, as nobody stays signed in', { prompt: 'none' }, 'login_required'],
  ])('is refused for %s, with its state and the issuer', async (_, parameters, error) => {
    expect((await begin(site.url, app, parameters)).page.back).toMatchObject({ error, state: 'kept', iss: site.url });
  });

  it('gives no token in the front channel, and no code to a client without the grant', async () => {
    expect((await begin(site.url, app, { response_type: 'token' })).page.location).toContain(
      'error=unsupported_response_type',
    );
    expect((await begin(site.url, await site.make.client('resident:read'))).page.status).toBe(400);
  });

  it("may be posted, and may use a native app's scheme or any port of its loopback URI", async () => {
    const native = await site.make.app('resident:read', {
      redirect_uris: ['org.example.app:/done', 'http://127.0.0.1/done'],
    });
    for (const redirect_uri of ['org.example.app:/done', 'http://127.0.0.1:50123/done'])
      expect((await (await consented(native, { redirect_uri })).redeem()).status).toBe(200);
    const { request } = await begin(site.url, app);
    expect((await browserOn(site.url).go('/oauth/authorize', new URLSearchParams(request))).body).toContain(
      'type="password"',
    );
  });

  it.each([
    [{ redirect_uris: ['http://app.example.org/callback'] }, 'redirect_uris'],
    [{ redirect_uris: [] }, 'redirect_uris'],
    [{ grant_types: ['authorization_code', 'password'] }, 'grant_types'],
  ])('cannot come from a public client enrolled with %j', async (fields, field) => {
    const { client_secret, ...shown } = app;
    expect([client_secret, badFields(await site.admin.post('/v2/client', { ...shown, ...fields }))]).toEqual([
      undefined,
      [field],
    ]);
  });
});

describe('the pages', () => {
  it("cannot be framed or read across origins, and show an app's name as text", async () => {
    const { page } = await begin(site.url, await site.make.app('case:read', { name: '<img src=x onerror="1">' }));
    expect(page.headers).toMatchObject({
      'x-frame-options': 'DENY',
      'content-security-policy': expect.stringMatching(/default-src 'none'.*frame-ancestors 'none'/),
    });
    expect(page.body).not.toContain('<img');
    const crossed = await apiOf(site.url).get(page.address, { origin: 'https://app.example.org' });
    expect(crossed.headers['access-control-allow-origin']).toBeUndefined();
  });

  it('take a form only with its token, and only from the browser that began', async () => {
    const [browser, other] = [await begin(site.url, app), await begin(site.url, app)];
    const { address, body } = browser.page;
    const form = (from) => new URLSearchParams({ ...nurse, csrf: valuesOf(from, 'csrf')[0] });
    const forged = await apiOf(site.url).post(address, form(body), {
      cookie: `_interaction=${address.split('/').at(-1)}`,
    });
    const answers = [await browser.go(address, form(other.page.body)), await other.go(address, form(body)), forged];
    expect(answers.map(({ status }) => status)).toEqual([403, 400, 400]);
  });

  it('give nothing for consent without signing in, or after a wrong password, and throttle guesses', async () => {
    const user = await site.make.user('nurse');
    const browser = await begin(site.url, app);
    expect((await browser.allow(['resident:read'])).body).toContain('password is wrong');
    for (let guess = 0; guess < 10; guess++) await browser.signIn({ ...user, password: 'not the one' });
    expect(await site.eventOf(browser.page)).toMatchObject({
      action: 'authorize',
      outcome: 'denied',
      user_id: user.id,
      client_id: app.id,
    });
    expect((await browser.signIn(user)).status).toBe(429);
  });

  it('keep nobody signed in for the next person at the computer', async () => {
    const browser = await consented();
    expect([browser.page.status, browser.page.back.iss]).toEqual([303, site.url]);
    expect((await browser.go(`/oauth/authorize?${new URLSearchParams(browser.request)}`)).body).toContain(
      'type="password"',
    );
  });

  it('say that a write scope also deletes, and put every kind of scope into words', async () => {
    const browser = await begin(site.url, await site.make.app('case:write lab-report:review'));
    const { body } = await browser.signIn(nurse);
    expect([...body.matchAll(/<span>(.*?) <small>/g)].map(([, words]) => words)).toEqual([
      'Add, change and delete cases',
      'Review lab reports',
    ]);
  });

  it('grant only what was both asked for and ticked, and send a denial back', async () => {
    const browser = await begin(site.url, app, { scope: 'resident:read user/Patient.rs offline_access' });
    await browser.signIn(nurse);
    await browser.allow(['user/Patient.rs', 'case:read']);
    const { body } = await browser.redeem();
    expect([body.scope, body.refresh_token, await statusWith(body)]).toEqual(['user/Patient.rs', undefined, 403]);
    expect((await (await begin(site.url, app)).submit({ step: 'deny' })).back.error).toBe('access_denied');
  });
});

describe('the code', () => {
  it('is refused with a verifier that is absent, blank, wrong or the challenge, and for another client or URI', async () => {
    const browser = await consented();
    const wrong = [undefined, '', 'x'.repeat(43), browser.request.code_challenge].map((code_verifier) => ({
      code_verifier,
    }));
    const others = [
      { client_id: (await site.make.app('case:read')).id },
      { redirect_uri: `${CALLBACK}/` },
      { code: 'made-up' },
    ];
    for (const fields of [...wrong, ...others]) expect((await browser.redeem(fields)).body.error).toBe('invalid_grant');
    expect((await browser.redeem()).status).toBe(200);
  });

  it('works once, and using it again ends the tokens that it gave', async () => {
    const browser = await consented(app, { scope: 'resident:read' });
    const { body } = await browser.redeem();
    expect([
      await statusWith(body),
      (await browser.redeem()).status,
      await statusWith(body),
      (await refresh(body)).status,
    ]).toEqual([200, 400, 401, 400]);
    const raced = await consented();
    expect(statuses(await times(4, () => raced.redeem())).filter((status) => status === 200)).toHaveLength(1);
  });

  it("needs a confidential client's secret as well", async () => {
    const browser = await consented(
      await site.make.app('resident:read', { token_endpoint_auth_method: 'client_secret_basic' }),
    );
    expect([(await browser.redeem({ client_secret: undefined })).status, (await browser.redeem()).status]).toEqual([
      401, 200,
    ]);
  });
});

it('gives a refresh token for offline_access, which rotates, is one client’s, lasts three months and can be revoked', async () => {
  expect((await authorized(site.url, app, nurse, { scope: 'openid resident:read' })).refresh_token).toBeUndefined();
  const first = await authorized(site.url, app, nurse, { scope: 'openid offline_access resident:read' });
  expect((await refresh(first, await site.make.app('resident:read'))).body.error).toBe('invalid_grant');
  const { body: second } = await refresh(first);
  expect(second.scope.split(' ').sort()).toEqual(['offline_access', 'openid', 'resident:read']);
  const { body: seen } = await oauth(site.url, 'introspect', { client_id: app.id, token: second.refresh_token });
  expect(seen.exp - Date.now() / 1000).toBeGreaterThan(92 * 86_400);
  await oauth(site.url, 'revoke', { client_id: app.id, token: second.refresh_token });
  expect([await statusWith(second), (await refresh(second)).status]).toEqual([401, 400]);
});

it('says how long an app stays signed in, and keeps to that and to a box that was unticked', async () => {
  const grant = async (scope, ticked) => {
    const browser = await begin(site.url, app, { scope });
    const says = /for up to ([^.]*)/.exec((await browser.signIn(nurse)).body)?.[1];
    await browser.allow(ticked);
    const { refresh_token: token } = (await browser.redeem()).body;
    const seen = token && (await oauth(site.url, 'introspect', { client_id: app.id, token })).body;
    return [says, seen && Math.round((seen.exp - Date.now() / 1000) / 3600)];
  };
  expect(await grant('resident:read')).toEqual(['three months', 93 * 24]);
  expect(await grant('online_access resident:read')).toEqual(['12 hours', 12]);
  expect(await grant('openid resident:read')).toEqual([undefined, undefined]);
  expect((await grant('offline_access resident:read', ['resident:read']))[1]).toBeUndefined();
});

it('lets a public app refresh without its id, as SMART has it, and no confidential one', async () => {
  const confidential = await site.make.app('resident:read', { token_endpoint_auth_method: 'client_secret_basic' });
  const statusFor = async (client) => {
    const { refresh_token } = await authorized(site.url, client, nurse, { scope: 'resident:read' });
    return (await oauth(site.url, 'token', { grant_type: 'refresh_token', refresh_token })).status;
  };
  expect([await statusFor(app), await statusFor(confidential)]).toEqual([200, 401]);
});

it('takes prompt=select_account, and the server as the resource', async () => {
  const resource = `${site.url}/fhir`;
  const browser = await consented(app, { prompt: 'select_account', resource });
  expect((await browser.redeem({ resource })).status).toBe(200);
  expect((await begin(site.url, app, { resource: 'https://other.example.org' })).page.back.error).toBe(
    'invalid_target',
  );
});

it('answers CORS for a hybrid app, and for a loopback app on any port', async () => {
  await site.make.app('resident:read', { redirect_uris: ['capacitor://localhost/back', 'http://localhost/back'] });
  const allowed = async (origin) =>
    (await apiOf(site.url).get('/fhir/Patient', { origin })).headers['access-control-allow-origin'] === origin;
  const origins = ['capacitor://localhost', 'http://localhost:5173', 'http://localhost.example.org:5173'];
  expect(await Promise.all(origins.map(allowed))).toEqual([true, true, false]);
});

it('answers CORS for the origins of apps, errors too, and for discovery from anywhere', async () => {
  const allowed = async (path, origin) =>
    (await apiOf(site.url).get(path, { origin })).headers['access-control-allow-origin'];
  const origin = 'https://app.example.org';
  const refusal = await oauth(site.url, 'token', { grant_type: 'refresh_token', client_id: app.id }, { origin });
  expect([refusal.headers['access-control-allow-origin'], await allowed('/fhir/Patient', origin)]).toEqual([
    origin,
    origin,
  ]);
  for (const stranger of ['https://other.example.org', 'null'])
    expect(await allowed('/fhir/Patient', stranger)).toBeUndefined();
  expect(await allowed('/fhir/.well-known/smart-configuration', 'https://other.example.org')).toBe('*');
});

it('signs id tokens with a key that is stored sealed, outlives a restart, and rotates without breaking them', async () => {
  const idToken = async () =>
    (await authorized(site.url, app, nurse, { scope: 'openid profile', nonce: 'once' })).id_token;
  const verified = async (token, { url } = site) =>
    jwtVerify(token, createLocalJWKSet(await apiOf(url).read('/oauth/jwks')), {
      issuer: site.url,
      audience: app.id,
      algorithms: ['RS256'],
    });
  const token = await idToken();
  const { payload, protectedHeader } = await verified(token, await site.start());
  expect(payload).toMatchObject({ sub: nurse.id, nonce: 'once', preferred_username: nurse.username });
  const stored = await site.database.query('SELECT * FROM signing_key');
  expect([stored.length, JSON.stringify(stored) + Buffer.from(stored[0].sealed, 'base64')]).toEqual([
    1,
    expect.not.stringMatching(/"d\\?":/),
  ]);

  const begun = await begin(site.url, app);
  expect((await rai(['keys', 'rotate'], site.database.env)).code).toBe(0);
  await eventually(async () =>
    expect((await verified(await idToken())).protectedHeader.kid).not.toBe(protectedHeader.kid),
  );
  expect((await begun.signIn(nurse)).status).toBe(200);
  expect((await verified(token)).payload).toEqual(payload);
  expect((await apiOf(site.url).read('/oauth/jwks')).keys).toHaveLength(2);
});

describe("the console's client", () => {
  const client = { client_id: 'console' };

  it('is sent back only to the console, with no consent, and learns what its user may use', async () => {
    expect((await begin(site.url, client)).page.status).toBe(400);
    const browser = await begin(site.url, client, {
      redirect_uri: `${site.url}/console/`,
      scope: 'audit:read case:read',
    });
    const { address } = await browser.signIn(nurse);
    const { access_token } = (await browser.redeem({ code: new URL(address).searchParams.get('code') })).body;
    expect((await oauth(site.url, 'introspect', { ...client, token: access_token })).body).toMatchObject({
      username: nurse.username,
      permitted_scope: 'case:read',
    });
  });

  it('can be switched off, but neither deleted nor pointed elsewhere', async () => {
    const path = '/v2/client/console';
    const tried = [site.admin.delete(path), site.admin.put(path, { redirect_uris: [CALLBACK] })];
    expect(statuses(await Promise.all(tried))).toEqual([409, 409]);
    await site.admin.must('PUT', path, { ...(await site.admin.read(path)), active: false });
    expect((await begin(site.url, client, { redirect_uri: `${site.url}/console/` })).page.status).toBe(400);
  });
});
