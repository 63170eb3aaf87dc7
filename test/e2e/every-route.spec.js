import { apiOf, asClient, asUser } from '../support/api.js';
import { openapi, operations, resolve } from '../support/contract.js';
import { useDeployment } from '../support/deployment.js';
import { MISSING_ID } from '../support/factories.js';

const site = useDeployment();
const guarded = operations.filter(({ security }) => security.length > 0);
const isFhir = (path) => path.startsWith('/fhir');
const SAMPLES = {
  type: 'Patient',
  member: 'Observation',
  version: '1',
  property: 'lastname',
  item: 'C0200',
  file: 'Patient.ndjson',
};
const urlOf = (path) => path.replace(/\{(\w+)\}/g, (_, name) => SAMPLES[name] ?? MISSING_ID);
const v2Scopes = Object.keys(openapi.components.securitySchemes.oauth2.flows.password.scopes).filter(
  (scope) => !scope.includes('/'),
);

/** All of the other face's scopes, and all of this face's but the one. */
const allBut = (withheld) =>
  withheld.includes('/') ? v2Scopes : [...v2Scopes.filter((scope) => scope !== withheld), 'system/*.*'];

it('serves the committed document', async () => {
  const served = await apiOf(site.url).read('/openapi.json');
  expect(served.servers).toEqual([{ url: site.url }]);
  const relative = JSON.parse(JSON.stringify(served).replaceAll(site.url, ''));
  expect({ ...relative, servers: [{ url: '/' }] }).toEqual(openapi);
});

it('leaves public only the sign-in, token, discovery, metadata and health routes', () => {
  expect(
    operations
      .filter((operation) => !guarded.includes(operation))
      .map(({ path }) => path)
      .sort(),
  ).toEqual([
    '/.well-known/oauth-authorization-server',
    '/.well-known/openid-configuration',
    '/fhir/.well-known/smart-configuration',
    '/fhir/metadata',
    '/health',
    '/health/live',
    '/health/ready',
    '/oauth/authorize',
    '/oauth/authorize',
    '/oauth/authorize/{uid}',
    '/oauth/idp/callback',
    '/oauth/interaction/{uid}',
    '/oauth/interaction/{uid}',
    '/oauth/introspect',
    '/oauth/jwks',
    '/oauth/revoke',
    '/oauth/token',
  ]);
});

it('finds nothing at a path with NUL in it, which PostgreSQL cannot even be asked for', async () => {
  const system = await asClient(site.url);
  for (const { method, path } of guarded) {
    for (const [parameter] of path.matchAll(/\{\w+\}/g)) {
      const url = urlOf(path.replace(parameter, 'a%00b'));
      const answers = [await system.call(method, url), await apiOf(site.url).call(method, url)];
      expect([method, url, ...answers.map(({ status }) => status)]).toEqual([method, url, 404, 401]);
    }
  }
});

describe.each(guarded)('$method $path', (operation) => {
  const { method, path, requestBody } = operation;
  const needed = operation.security[0].oauth2;
  const [type] = Object.keys(requestBody?.content ?? {});
  const body = type && Buffer.from(type.endsWith('urlencoded') ? '_count=1' : '{}');
  const call = (api, headers) =>
    api.call(method, urlOf(path), body, { ...(type && { 'content-type': type }), ...headers });
  const route = path.replace(/\{(\w+)\}/g, ':$1');

  async function expectAudited(answer, status, facts) {
    expect(answer.status).toBe(status);
    expect(await site.eventOf(answer)).toMatchObject({
      status,
      method,
      route,
      action: operation['x-audit-action'],
      ip: '127.0.0.1',
      ...facts,
    });
  }

  it('is 401 without a valid token, and audited', async () => {
    for (const token of [undefined, 'made-up']) {
      const answer = await call(apiOf(site.url, token));
      expect(answer.headers['www-authenticate']).toMatch(/^Bearer /);
      await expectAudited(answer, 401, { outcome: 'denied', user_id: null, client_id: null });
    }
  });

  it('is 403 with every scope but one that it needs, or with the scope but no role, and audited', async () => {
    for (const withheld of needed) {
      const api = await clientWith(allBut(withheld));
      await expectAudited(await call(api), 403, { outcome: 'denied', client_id: api.client_id });
    }
    const { api, user } = await userWithoutRoles();
    await expectAudited(await call(api), 403, { outcome: 'denied', user_id: user.id });
  });

  it('lets its own scopes alone through, and is audited', async () => {
    const api = await clientWith(needed);
    const answer = await call(api);
    expect([
      200,
      400,
      404,
      ...(isFhir(path) ? [201, 204] : []),
      ...(path === '/v2/audit-chain/verify' ? [202] : []),
    ]).toContain(answer.status);
    await expectAudited(answer, answer.status, {
      client_id: api.client_id,
      outcome: answer.status < 300 ? 'success' : 'failure',
    });
  });

  it('is 406 for XML out, and 415 for XML in', async () => {
    await expectAudited(await call(site.admin, { accept: 'application/xml' }), 406);
    // A body that is described as plain text is known by its content, and may well be XML.
    if (requestBody && requestBody.content[type].schema.type !== 'string')
      await expectAudited(await call(site.admin, { 'content-type': 'application/xml' }), 415);
  });
});

it.each(operations)('$method $path has an example of every body, and error forms', (operation) => {
  const bodies = [operation.requestBody, ...Object.values(operation.responses)].map(resolve);
  const media = bodies
    .flatMap((body) => Object.entries(body?.content ?? {}))
    .filter(([type]) => type !== 'application/ld+json');
  expect(media.filter(([, { schema, example, examples }]) => !example && !examples && !hasExample(schema))).toEqual([]);
  if (guarded.includes(operation))
    expect(Object.keys(operation.responses)).toEqual(expect.arrayContaining(['400', '401', '403']));
});

function hasExample(node) {
  const schema = resolve(node);
  if ('example' in schema) return true;
  const parts =
    schema.oneOf ?? schema.allOf ?? (schema.items ? [schema.items] : Object.values(schema.properties ?? {}));
  return parts.length > 0 && parts.every(hasExample);
}

const clients = new Map();
async function clientWith(scopes) {
  const scope = scopes.join(' ');
  if (!clients.has(scope)) {
    const client = await site.make.client(scope);
    clients.set(scope, { ...(await asClient(site.url, client)), client_id: client.id });
  }
  return clients.get(scope);
}

let roleless;
async function userWithoutRoles() {
  return (roleless ??= site.make.user().then(async (user) => ({ user, api: await asUser(site.url, user) })));
}
