import { randomUUID, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { generate } from 'selfsigned';
import { apiOf, asClient, badFields, BOOTSTRAP, ids, oauth, statuses, times } from '../support/api.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { listen, sendJson } from '../support/loopback.js';

const site = useDeployment();
const enrol = (fields) =>
  site.admin.must('POST', '/v2/client', {
    name: 'Server',
    grant_types: ['client_credentials'],
    scope: 'resident:read system/*.read',
    ...fields,
  });
const bySecret = ({ id }, client_secret, url = site.url) =>
  oauth(url, 'token', { grant_type: 'client_credentials', client_id: id, client_secret });

describe('Backend Services', () => {
  async function keyPair(alg) {
    const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true });
    const kid = randomUUID();
    return { alg, kid, privateKey, jwks: { keys: [{ ...(await exportJWK(publicKey)), kid, alg }] } };
  }
  const assertion = ({ id }, { alg, kid, privateKey }, claims, url = site.url) =>
    new SignJWT({
      iss: id,
      sub: id,
      aud: `${url}/oauth/token`,
      jti: randomUUID(),
      exp: Math.floor(Date.now() / 1000) + 300,
      ...claims,
    })
      .setProtectedHeader({ alg, kid, typ: 'JWT' })
      .sign(privateKey);
  const send = (client_assertion, fields, url = site.url) =>
    oauth(url, 'token', {
      ...{ grant_type: 'client_credentials', scope: 'system/Patient.rs', client_assertion },
      ...{ client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer', ...fields },
    });

  it.each(['RS384', 'ES384'])('takes an %s assertion once, however many come at a time', async (alg) => {
    const key = await keyPair(alg);
    const client = await enrol({ jwks: key.jwks });
    expect([client.token_endpoint_auth_method, client.client_secret]).toEqual(['private_key_jwt', undefined]);
    const jwt = await assertion(client, key);
    const answers = await times(4, () => send(jwt));
    expect(statuses(answers)).toEqual([200, 401, 401, 401]);
    const { body } = answers.find(({ status }) => status === 200);
    expect((await apiOf(site.url, body.access_token).get('/fhir/Patient')).status).toBe(200);
  });

  it('does not give a client its old secret back after it has changed to keys', async () => {
    const client = await enrol({});
    const path = `/v2/client/${client.id}`;
    const { jwks } = await keyPair('ES384');
    await site.admin.must('PUT', path, { token_endpoint_auth_method: 'private_key_jwt', jwks });
    await site.admin.must('PUT', path, { token_endpoint_auth_method: 'client_secret_basic', jwks: null });
    const refused = await bySecret(client, client.client_secret);
    const { client_secret } = await site.admin.must('POST', `${path}/secret`);
    expect([refused.status, (await bySecret(client, client_secret)).status]).toEqual([401, 200]);
  });

  it('refuses a bad grant type, assertion type or JWT', async () => {
    const key = await keyPair('ES384');
    const client = await enrol({ jwks: key.jwks });
    const now = Math.floor(Date.now() / 1000);
    for (const claims of [
      { aud: 'https://other.example.org' },
      { exp: now - 60 },
      { exp: now + 3600 },
      { exp: undefined },
      { jti: undefined },
      { iss: 'bootstrap' },
    ])
      expect((await send(await assertion(client, key, claims))).body.error).toBe('invalid_client');
    const unsigned = (await assertion(client, key)).replace(
      /^[^.]+(\.[^.]+\.).*/,
      `${Buffer.from('{"alg":"none"}').toString('base64url')}$1`,
    );
    const forged = await assertion(client, { ...(await keyPair('ES384')), kid: key.kid });
    expect(statuses([await send(unsigned), await send(forged), await bySecret(client, 'anything')])).toEqual([
      401, 401, 401,
    ]);
    for (const fields of [{ grant_type: 'not_a_grant' }, { client_assertion_type: 'other' }])
      expect((await send(await assertion(client, key), fields)).status).toBe(400);
    expect(
      badFields(await site.admin.put(`/v2/client/${client.id}`, { jwks: { keys: [await exportJWK(key.privateKey)] } })),
    ).toEqual(['jwks']);
  });

  it('reads keys from a URL that it is allowed to, and keeps them as long as their Cache-Control says', async () => {
    let [key, requests] = [await keyPair('ES384'), 0];
    const host = await listen(
      ({ url }, response) => (requests++, sendJson(response, key.jwks, { 'cache-control': url.slice(1) })),
    );
    try {
      const [kept, fresh] = [
        await enrol({ jwks_uri: `${host.url}/max-age=600` }),
        await enrol({ jwks_uri: `${host.url}/no-store` }),
      ];
      expect([(await send(await assertion(kept, key))).status, requests]).toEqual([401, 0]);

      const { url } = await site.start({ RAI_OUTBOUND_ALLOW: host.host });
      const statusOf = async (client) => (await send(await assertion(client, key, {}, url), {}, url)).status;
      expect([await statusOf(kept), await statusOf(kept), await statusOf(fresh), requests]).toEqual([200, 200, 200, 2]);
      key = await keyPair('ES384');
      await eventually(async () => expect(await statusOf(fresh)).toBe(200));
      expect(await statusOf(kept)).toBe(401);
    } finally {
      await host.close();
    }
  });
});

describe('an API key', () => {
  const make = (client, fields) =>
    site.admin.post('/v2/api-key', { client_id: client.id, name: 'Sync', scope: 'resident:read', ...fields });

  it('is shown once, stored hashed, scoped, logged as itself, and revoked at once', async () => {
    const client = await enrol();
    const {
      body: { key, id },
    } = await make(client);
    const api = apiOf(site.url, key);
    const [allowed, beyond] = [await api.get('/v2/residents'), await api.get('/fhir/Patient')];
    expect([allowed.status, beyond.status]).toEqual([200, 403]);
    expect(await site.eventOf(allowed)).toMatchObject({ client_id: client.id, detail: `API key ${id}` });
    expect(ids(await site.admin.read(`/v2/api-keys?client_id=${client.id}`))).toEqual([id]);
    expect(JSON.stringify([await site.admin.read(`/v2/api-key/${id}`), await site.database.dump()])).not.toContain(
      key.slice(8),
    );
    await site.admin.must('DELETE', `/v2/api-key/${id}`);
    expect((await api.get('/v2/residents')).status).toBe(401);
  });

  it("expires, follows its client, and is no more than its client's or its maker's rights", async () => {
    const client = await enrol();
    const brief = apiOf(
      site.url,
      (await make(client, { expires_at: new Date(Date.now() + 1500).toISOString() })).body.key,
    );
    await eventually(async () => expect((await brief.get('/v2/residents')).status).toBe(401));
    const lasting = apiOf(site.url, (await make(client)).body.key);
    await site.admin.must('PUT', `/v2/client/${client.id}`, { scope: 'case:read' });
    expect((await lasting.get('/v2/residents')).status).toBe(403);
    const faults = [
      make(client),
      make(await enrol(), { expires_at: '2999-01-01' }),
      make(await site.make.app('resident:read')),
    ];
    expect((await Promise.all(faults)).flatMap(badFields)).toEqual(['scope', 'expires_at', 'client_id']);
    const manager = await site.make.scoped('client:write case:read');
    expect((await manager.post('/v2/api-key', { client_id: 'bootstrap', name: 'x', scope: 'case:read' })).status).toBe(
      403,
    );
  });
});

it('replaces a secret with an overlap, after which only the new one works', async () => {
  const client = await enrol();
  const rotate = (body) => site.admin.must('POST', `/v2/client/${client.id}/secret`, body);
  const working = async (...all) =>
    (await Promise.all(all.map(({ client_secret }) => bySecret(client, client_secret)))).map(({ status }) => status);
  const second = await rotate();
  expect([await working(client, second), second.former_secret_expires_at]).toEqual([[200, 200], expect.any(String)]);
  const third = await rotate({ overlap_seconds: 0 });
  expect(await working(client, second, third)).toEqual([401, 401, 200]);
  expect((await site.admin.post(`/v2/client/${(await site.make.app('case:read')).id}/secret`)).status).toBe(409);
});

it('holds a client to its addresses, for tokens that it already has too, and believes only a trusted proxy', async () => {
  const client = await enrol({ allowed_ips: ['127.0.0.0/8'] });
  const api = await asClient(site.url, client);
  await site.admin.must('PUT', `/v2/client/${client.id}`, { allowed_ips: ['192.0.2.0/24'] });
  const forwarded = { 'x-forwarded-for': '192.0.2.7' };
  const [call, token] = [await api.get('/v2/residents', forwarded), await bySecret(client, client.client_secret)];
  expect([call.status, token.status, (await site.eventOf(token)).detail]).toEqual([
    403,
    401,
    'client_credentials: address not allowed',
  ]);
  const { url } = await site.start({ RAI_TRUSTED_PROXIES: '127.0.0.1' });
  expect((await apiOf(url, api.token).get('/v2/residents', forwarded)).status).toBe(200);
  expect((await site.admin.put('/v2/client/bootstrap', { allowed_ips: ['192.0.2.7'] })).status).toBe(409);
});

describe('mutual TLS', () => {
  const certificate = async (more) => {
    const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
    const { cert, private: key } = await generate([{ name: 'commonName', value: 'test' }], {
      keyType: 'ec',
      algorithm: 'sha256',
      extensions,
      ...more,
    });
    return { cert, key };
  };

  it('authenticates by an enrolled certificate, and binds the token to that one', async () => {
    const [server, first, second, unknown] = await times(4, () => certificate());
    const paths = Object.entries(server).map(([name, pem]) => {
      writeFileSync(join(site.database.dataDir, name), pem);
      return join(site.database.dataDir, name);
    });
    const { url } = await site.start({ RAI_TLS_CERT: paths[0], RAI_TLS_KEY: paths[1], RAI_TLS_CLIENT_CERTS: 'true' });
    const call = (identity, path, headers, body) =>
      new Promise((resolve, reject) => {
        const options = { ...identity, ca: server.cert, agent: false, method: body ? 'POST' : 'GET', headers };
        request(url + path, options, async (response) =>
          resolve({ status: response.statusCode, body: JSON.parse(await text(response)) }),
        )
          .on('error', reject)
          .end(body);
      });
    const client = await enrol({
      token_endpoint_auth_method: 'self_signed_tls_client_auth',
      certificates: [first.cert, second.cert],
    });
    const token = (identity) =>
      call(
        identity,
        '/oauth/token',
        { 'content-type': 'application/x-www-form-urlencoded' },
        `grant_type=client_credentials&client_id=${client.id}`,
      );
    expect(statuses([await token(unknown), await token({})])).toEqual([401, 401]);

    const { access_token } = (await token(first)).body;
    const answers = await Promise.all(
      [first, second, unknown, {}].map((one) =>
        call(one, '/v2/residents', { authorization: `Bearer ${access_token}` }),
      ),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 401, 401, 401]);
    const { body } = await oauth(site.url, 'introspect', { ...BOOTSTRAP, token: access_token });
    expect(Buffer.from(body.cnf['x5t#S256'], 'base64url').toString('hex')).toBe(
      new X509Certificate(first.cert).fingerprint256.replaceAll(':', '').toLowerCase(),
    );
  });

  it('takes a certificate in a header from a trusted proxy only, and none that has expired', async () => {
    const [current, expired] = [
      await certificate(),
      await certificate({ notBeforeDate: new Date('2020-01-01'), notAfterDate: new Date('2021-01-01') }),
    ];
    const client = await enrol({ certificates: [current.cert, expired.cert] });
    const behind = (proxy) => site.start({ RAI_TRUSTED_PROXIES: proxy, RAI_CLIENT_CERT_HEADER: 'Client-Cert' });
    const [trusting, other] = [await behind('127.0.0.1'), await behind('192.0.2.1')];
    const statusAt = async ({ url }, header) =>
      (
        await oauth(
          url,
          'token',
          { grant_type: 'client_credentials', client_id: client.id, client_secret: client.client_secret },
          { 'client-cert': header },
        )
      ).status;
    const [escaped, binary] = [
      encodeURIComponent(current.cert),
      `:${new X509Certificate(current.cert).raw.toString('base64')}:`,
    ];
    const tries = [
      [trusting, escaped],
      [trusting, binary],
      [trusting, encodeURIComponent(expired.cert)],
      [trusting, '%zz'],
      [other, escaped],
    ];
    expect(await Promise.all(tries.map((one) => statusAt(...one)))).toEqual([200, 200, 401, 401, 401]);
  });
});
