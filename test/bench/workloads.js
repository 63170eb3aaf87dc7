import { readdirSync } from 'node:fs';
import { asClient, oauth } from '../support/api.js';
import { factories, instrumentBody, residentBody, unique, WHOLE_FORM } from '../support/factories.js';
import { accessWorkloads } from './access-workloads.js';
import { exchangeWorkloads } from './exchange-workloads.js';
import { fhirWorkloads } from './fhir-workloads.js';
import { labWorkloads } from './lab-workloads.js';
import { lifeWorkloads } from './life-workloads.js';
import { mapperWorkloads } from './mapper-workloads.js';
import { nameOf } from './records.js';
import { identifierOf } from './seed.js';

/**
 * Each workload has a route and gives its nth request. `keep` names a list that gets the answers, so that later
 * workloads change and delete what earlier ones created.
 */
export async function workloads(url, data, records, receiver) {
  const { rows, homes, wards, provider } = data;
  const system = await asClient(url);
  const make = factories(system);
  const { client_id, client_secret } = await make.client('resident:read', [
    'client_credentials',
    'password',
    'refresh_token',
  ]);
  const { username, password } = await make.user('nurse');
  const wardNurse = await make.signedIn(['nurse', wards[0]]);
  const headNurse = await make.signedIn(['nurse', provider]);
  const [event] = await system.read('/v2/audit-events?limit=1');
  const form = (fields) => ({ body: new URLSearchParams({ client_id, client_secret, ...fields }), token: null });
  const inspected = (await oauth(url, 'token', { client_id, client_secret, grant_type: 'client_credentials' })).body
    .access_token;

  // A large prime step spreads the requests over the whole table, and repeats no row.
  const spread = (n) => (n * 7919) % rows.length;
  const any = (n, type) => rows[spread(n)][type];
  const kept = {};
  const made = (list, n) => kept[list][n];
  const reads =
    (type, suffix = '') =>
    (n) => ({ ids: [any(n, type)], suffix });
  const onMade = (list, body) => (n) => ({ ids: [made(list, n).id], body: body?.(n) });
  const drafts = rows.filter(({ draft }) => draft);
  const goals = [
    {
      flag: 'cognition',
      description: 'Remembers more',
      target: { scale: 'bims', value: 10 },
      interventions: [{ description: 'Memory group', owner: 'Nurse' }],
    },
  ];
  const plain = () => ({});

  const list = [
    ['GET /health', plain],
    ['GET /health/live', plain],
    ['GET /health/ready', plain],
    ['GET /metrics', plain],
    ['GET /.well-known/openid-configuration', plain],
    ['GET /.well-known/oauth-authorization-server', plain],
    [
      'POST /oauth/token',
      () => form({ grant_type: 'client_credentials' }),
      { note: 'client credentials', keep: 'tokens' },
    ],
    [
      'POST /oauth/token',
      () => form({ grant_type: 'password', username, password }),
      { note: 'password', keep: 'signIns' },
    ],
    [
      'POST /oauth/token',
      (n) => form({ grant_type: 'refresh_token', refresh_token: made('signIns', n).refresh_token }),
      { note: 'refresh' },
    ],
    ['POST /oauth/introspect', () => form({ token: inspected })],
    ['POST /oauth/revoke', (n) => form({ token: made('tokens', n).access_token })],

    ['GET /v2/resident/{id}', reads('resident')],
    ['GET /v2/resident/{id}', (n) => ({ ids: [any(n, 'resident')], token: headNurse.token }), { note: 'limited role' }],
    ['GET /v2/resident/{id}/{property}', (n) => ({ ids: [any(n, 'resident'), 'lastname'] })],
    [
      'GET /v2/residents',
      (n) => ({ suffix: `?limit=100&cursor=${Buffer.from(`after:${any(n, 'resident')}`).toString('base64url')}` }),
      { note: 'page of 100' },
    ],
    ['GET /v2/residents', () => ({ token: wardNurse.token }), { note: 'role in one ward' }],
    ['GET /v2/residents', () => ({ token: headNurse.token }), { note: 'role in all wards' }],
    ['POST /v2/resident/_search', (n) => ({ body: { lastname: nameOf(n).toUpperCase() } }), { note: 'last name' }],
    ['POST /v2/resident/_search', (n) => ({ body: { lastname: nameOf(n).slice(0, 2) } }), { note: 'two letters' }],
    ['POST /v2/resident/_search', (n) => ({ body: { nni: `BENCH-${spread(n)}` } }), { note: 'nni' }],
    [
      'POST /v2/resident/_upsert',
      (n) => ({
        body: residentBody({
          identifier: identifierOf(spread(n)),
          firstname: nameOf(spread(n) * 7 + 3),
          lastname: `${nameOf(spread(n))}-Other`,
        }),
      }),
    ],
    [
      'POST /v2/resident',
      () => ({ body: residentBody({ nni: unique('N'), identifiers: [identifierOf(unique(''))] }) }),
      { keep: 'residents' },
    ],
    ['PUT /v2/resident/{id}', onMade('residents', () => ({ lastname: unique('Put') }))],
    ['PATCH /v2/resident/{id}', onMade('residents', () => ({ firstname: unique('Patch') }))],
    ['PUT /v2/resident/{id}/{property}', (n) => ({ ids: [any(n, 'resident'), 'gender'], body: { value: 9 } })],

    ['GET /v2/case/{id}', reads('case')],
    ['GET /v2/resident/{id}/cases', reads('resident')],
    [
      'POST /v2/case',
      (n) => ({
        body: {
          resident_id: made('residents', n).id,
          organization_id: wards[n % wards.length],
          start_date: '2026-01-01',
        },
      }),
      { keep: 'cases' },
    ],
    ['PUT /v2/case/{id}', onMade('cases', () => ({ end_date: '2026-12-31' }))],

    ['GET /v2/assessment/{id}', reads('completed')],
    ['GET /v2/resident/{id}/cases/assessment', reads('resident', '?latest=1')],
    [
      'POST /v2/assessment',
      (n) => ({
        body: {
          case_id: made('cases', n).id,
          instrument: 'mds3-core',
          reference_date: '2026-02-01',
          answers: WHOLE_FORM,
        },
      }),
      { keep: 'assessments' },
    ],
    ['PUT /v2/assessment/{id}', onMade('assessments', () => ({ answers: { C0200: '0' } }))],
    ['PATCH /v2/assessment/{id}', onMade('assessments', () => ({ answers: { C0200: '1' } }))],
    ['PUT /v2/assessment/{id}/answers/{item}', (n) => ({ ids: [drafts[n].draft, 'E0900'], body: { value: '3' } })],
    ['POST /v2/assessment/{id}/prefill', (n) => ({ ids: [drafts[n].draft] })],
    ['POST /v2/care-plan', (n) => ({ body: { assessment_id: drafts[n].completed, goals } }), { keep: 'plans' }],
    ['POST /v2/assessment/{id}/complete', (n) => ({ ids: [drafts[n].draft] }), { note: '7 scores, with a plan' }],
    ['POST /v2/assessment/{id}/correct', (n) => ({ ids: [drafts[n].draft], body: { reason: 'Mistyped' } })],
    ['GET /v2/care-plan/{id}', onMade('plans')],
    ['GET /v2/resident/{id}/care-plans', (n) => ({ ids: [drafts[n].resident] })],
    ['PUT /v2/care-plan/{id}', onMade('plans', () => ({ status: 'completed' }))],
    ['DELETE /v2/care-plan/{id}', onMade('plans')],
    ['GET /v2/resident/{id}/scales', (n) => ({ ids: [drafts[n].resident] })],
    ['GET /v2/scales', plain],
    ['GET /v2/scale/{id}', () => ({ ids: ['cps'] })],
    ...['indicators', 'due-cases'].flatMap((name) =>
      Object.entries({ 'every resident': [provider], 'a home': homes, 'a ward': wards }).map(([note, places]) => [
        `GET /v2/organization/{id}/${name}`,
        (n) => ({ ids: [places[n % places.length]] }),
        { note },
      ]),
    ),
    ['DELETE /v2/assessment/{id}', onMade('assessments')],
    ['DELETE /v2/case/{id}', onMade('cases')],
    ['DELETE /v2/resident/{id}', onMade('residents')],

    ['GET /v2/instruments', plain],
    ['GET /v2/instrument/{id}', () => ({ ids: ['mds3-core'] })],
    ['POST /v2/instrument', () => ({ body: instrumentBody() })],

    ['GET /v2/organization', plain, { note: 'tree of 221' }],
    ['GET /v2/organization/{id}', (n) => ({ ids: [homes[n % homes.length]] })],
    [
      'POST /v2/organization',
      (n) => ({ body: { name: unique('Team'), parent_id: wards[n % wards.length] } }),
      { keep: 'teams' },
    ],
    ['PUT /v2/organization/{id}', onMade('teams', (n) => ({ parent_id: homes[n % homes.length] })), { note: 'move' }],
    ['DELETE /v2/organization/{id}', onMade('teams')],

    ['POST /v2/role', () => ({ body: { name: unique('role'), privileges: ['case:read'] } }), { keep: 'roles' }],
    ['GET /v2/roles', plain],
    ['GET /v2/role/{id}', onMade('roles')],
    ['PUT /v2/role/{id}', onMade('roles', () => ({ privileges: ['resident:read'] }))],
    ['DELETE /v2/role/{id}', onMade('roles')],

    [
      'POST /v2/user',
      (n) => ({ body: { username: unique('user'), password, lastname: nameOf(n) } }),
      { note: 'with a password', keep: 'users' },
    ],
    [
      'POST /v2/user/{id}/role',
      onMade('users', (n) => ({ role_id: 'nurse', organization_id: wards[n % wards.length] })),
    ],
    ['GET /v2/users', plain],
    ['GET /v2/user', (n) => ({ suffix: `?username=${made('users', n).username}` })],
    ['GET /v2/user/{id}', onMade('users')],
    ['PUT /v2/user/{id}', onMade('users', () => ({ firstname: 'Changed' }))],
    ['DELETE /v2/user/{id}/role/{role_id}', (n) => ({ ids: [made('users', n).id, 'nurse'] })],
    ['DELETE /v2/user/{id}', onMade('users')],

    [
      'POST /v2/client',
      () => ({ body: { name: 'EHR', grant_types: ['client_credentials'], scope: 'case:read' } }),
      { keep: 'clients' },
    ],
    ['GET /v2/clients', plain],
    ['GET /v2/client/{id}', onMade('clients')],
    ['PUT /v2/client/{id}', onMade('clients', () => ({ name: 'Renamed' }))],
    ['DELETE /v2/client/{id}', onMade('clients')],

    ['GET /v2/audit-events', plain, { note: 'newest' }],
    ['GET /v2/audit-events', (n) => ({ suffix: `?resident_id=${any(n, 'resident')}` }), { note: 'of a resident' }],
    ['GET /v2/audit-events/activity', plain],
    ['GET /v2/audit-events/stream', plain],
    ['GET /v2/audit-chain', plain],
    ['POST /v2/audit-chain/verify', plain],
    ['POST /v2/audit-chain/acknowledge', () => ({ body: { reason: 'Seen.' } })],
    ['GET /v2/audit-event/{id}', () => ({ ids: [event.id] })],
    [
      'GET /v2/audit-events/export',
      (n) => ({ suffix: `?resident_id=${any(n, 'resident')}` }),
      { note: 'of a resident' },
    ],
  ];
  const all = [
    ...list,
    ...(await lifeWorkloads(url, data, made)),
    ...(await fhirWorkloads(url, data, records, made)),
    ...(await exchangeWorkloads(url, receiver)),
    ...(await mapperWorkloads(url, data)),
    ...(await labWorkloads(url, made)),
    ...(await accessWorkloads(url, data, made)),
  ];
  // These are found by their file names, so a new resource has no list to join.
  for (const file of readdirSync(new URL('resources', import.meta.url)))
    all.push(...(await (await import(`./resources/${file}`)).workloads(url, data, made)));
  return all.map(([route, request, { note, keep, resources } = {}]) => ({
    route,
    resources,
    name: note ? `${route} (${note})` : route,
    request: (n) => ({ token: system.token, ...request(n) }),
    answers: keep && (kept[keep] = []),
  }));
}
