import { createHash } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { answersOf, faultsOf } from '../released/answers.js';
import { mustRun } from '../released/command.js';
import { expectedToday } from '../released/differences.js';
import { jsonIn, pathIn, RELEASES } from '../released/releases.js';
import { A_MINUTE, upgrade } from '../released/upgrade.js';
import { apiOf, asClient, asUser, BOOTSTRAP, ids, oauth } from '../support/api.js';
import { ENGINE } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { factories } from '../support/factories.js';
import { fhirOf, observation } from '../support/fhir.js';
import { ackIn, adt, obr, obx, oru, pid, pv1 } from '../support/hl7.js';
import { ADMIN_PASSWORD } from '../support/process.js';

const TEN_YEARS = 3653 * 86_400_000;

const EMPTY_AT_REST = {
  audit_pending: 'A server seals its events before it stops.',
  audit_permit: 'A row lasts only as long as a transaction of the archiver.',
  outbox: 'Its events are relayed to the feed at once.',
  import_line: 'Lines wait here only while their import runs.',
  import_alias: 'The names of those lines go with them.',
  fhir_reindex: 'A server finishes reindexing before it listens.',
  care_backfill: 'A server finishes the backfill before it listens.',
  ...(ENGINE === 'sqlite' && { shared_key: 'Only a database server keeps a key in the database.' }),
};

// No release has written a database on SQL Server.
const describeEach = (ENGINE === 'mssql' ? describe.skip : describe).each;

function useUpgraded(release, later) {
  const site = {};
  beforeAll(async () => void Object.assign(site, await upgrade(release, process.env.TEST_DATABASE_URL, later)));
  afterAll(() => site.end?.());
  return site;
}

async function expectAnswers(release, { admin, facts }, groups) {
  const recorded = expectedToday(release, jsonIn(release, `${ENGINE}/answers.json`), facts.ids);
  const expected = Object.assign({}, ...groups.map((group) => recorded[group]));
  expect(Object.keys(expected)).not.toEqual([]);
  expect([...faultsOf(expected, await answersOf(admin, Object.keys(expected)))]).toEqual([]);
}

describeEach(RELEASES)('what release %s stored, a minute later', (release) => {
  const site = useUpgraded(release, A_MINUTE);

  it('has rows in every table that is not empty at rest', () => {
    const empty = Object.keys(site.rows).filter((table) => site.rows[table].length === 0);
    expect(empty.sort()).toEqual(Object.keys(EMPTY_AT_REST).sort());
  });

  // This comes before the tests that write.
  it('reads as the release read it', () => expectAnswers(release, site, ['lasting', 'passing']));

  it('keeps the links and cursors of the sync, which no route shows', async () => {
    for (const table of ['sync_link', 'sync_cursor']) {
      const rows = await site.database.query(`SELECT * FROM ${table}`);
      expect(rows).toEqual(expect.arrayContaining(site.rows[table].map((row) => expect.objectContaining(row))));
    }
  });

  it('takes the tokens, the API key and the former secret that have not expired', async () => {
    const { accessToken, apiKey, formerService, refresh } = site.facts.secrets;
    const refreshed = await oauth(site.url, 'token', { grant_type: 'refresh_token', ...refresh });
    const tokens = [accessToken, apiKey, refreshed.body.access_token, (await asClient(site.url, formerService)).token];
    const answers = tokens.map((token) => apiOf(site.url, token).get(`/v2/resident/${site.facts.ids.assessed}`));
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 200, 200, 200]);

    // A server that could not open the stored signing key would have made another.
    const { kid } = JSON.parse(Buffer.from(refreshed.body.id_token.split('.')[0], 'base64url'));
    expect(ids(site.rows.signing_key)).toContain(kid);
  });

  it('knows a request again by its Idempotency-Key', async () => {
    const { body, headers } = site.facts.secrets.repeatable;
    // A key belongs to its token's scopes, and today's administrator has more of them.
    const { scope } = jsonIn(release, `${ENGINE}/answers.json`).lasting['/v2/client/bootstrap'].body;
    const admin = await asUser(
      site.url,
      { username: 'admin', password: ADMIN_PASSWORD },
      { scope: scope.replace(' patient/*.*', '') },
    );
    // The replay is the release's own answer, which today's schema does not describe.
    const answer = await fetch(`${site.url}/v2/resident`, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { ...headers, authorization: `Bearer ${admin.token}`, 'content-type': 'application/json' },
    });
    expect([answer.headers.get('idempotent-replayed'), (await answer.json()).id]).toEqual([
      'true',
      site.facts.ids.assessed,
    ]);
  });

  it('makes the delivery that was pending', async () => {
    const { pausedWebhook, last } = site.facts.ids;
    await site.admin.must('PUT', `/v2/webhook/${pausedWebhook}`, { active: true });
    await site.admin.must('POST', `/v2/webhook/${pausedWebhook}/replay`);
    expect((await sentTo(site, '/paused')).body).toMatchObject({ type: 'resident.created', data: { id: last } });
  });
});

describeEach(RELEASES)('what release %s stored, ten years later', (release) => {
  const site = useUpgraded(release, TEN_YEARS);

  // This comes before the tests that write.
  it('reads as the release read it, but for what expires', () => expectAnswers(release, site, ['lasting']));

  it('signs in with the stored passwords and secrets, and with the same reach', async () => {
    const { nurse, disabled, service } = site.facts.secrets;
    const { assessed, imported } = site.facts.ids;
    const statusesFor = (api) =>
      Promise.all([assessed, imported].map(async (id) => (await api.get(`/v2/resident/${id}`)).status));
    expect(await statusesFor(await asUser(site.url, nurse))).toEqual([200, 404]);
    expect(await statusesFor(await asClient(site.url, service))).toEqual([200, 200]);
    const refused = await oauth(site.url, 'token', { grant_type: 'password', ...BOOTSTRAP, ...disabled });
    expect(refused.body.error).toBe('invalid_grant');
  });

  it('opens the failed HL7 message and the lab documents', async () => {
    const { failedMessage, labFiles } = site.facts.secrets;
    const [{ id }] = await site.admin.read('/v2/hl7-messages?status=failed');
    expect(Object.values(await site.admin.read(`/v2/hl7-message/${id}`))).toContain(failedMessage);

    const headers = { authorization: `Bearer ${site.admin.token}` };
    for (const [report, digest] of Object.entries(labFiles)) {
      const bytes = await (await fetch(`${site.url}/v2/lab-report/${report}/document`, { headers })).arrayBuffer();
      expect(createHash('sha256').update(Buffer.from(bytes)).digest('hex')).toBe(digest);
    }
  });

  it("signs with the webhook's secret, and sends the Subscription's header", async () => {
    const { webhook, subscriptionHeader } = site.facts.secrets;
    await factories(site.admin).resident();
    await fhirOf(site.admin).create(observation());
    const { headers, text } = await sentTo(site, '/webhook');
    // The library's own check would refuse the time of the shifted clock.
    const time = new Date(headers['webhook-timestamp'] * 1000);
    expect(headers['webhook-signature']).toBe(new Webhook(webhook).sign(headers['webhook-id'], time, text));
    expect((await sentTo(site, '/subscription')).headers.authorization).toBe(subscriptionHeader);
  });

  it('takes messages from the stored sender, for its wards and by a number that was merged twice', async () => {
    const { moved, west, chainC } = site.facts.ids;
    const feed = await asClient(site.url, site.facts.secrets.feed);
    const messages = [
      adt('A03', 'EVN|A03|202612011000', pid('moved'), pv1('V-moved', { 3: 'WEST' })),
      oru(pid('chainA'), obr('F3'), obx('NM', '4.4')),
    ];
    for (const text of messages) {
      const ack = await feed.must('POST', '/v2/hl7', Buffer.from(text), { 'content-type': 'text/plain' });
      expect(ackIn(ack).code).toBe('AA');
    }
    const { cases } = await site.admin.read(`/v2/resident/${moved}/cases`);
    expect(cases).toMatchObject([{ organization_id: west, end_date: '2026-12-01' }]);
    expect(await fhirOf(site.admin).ids(`Observation?patient=${chainC}&code=2823-3`)).toHaveLength(1);
  });

  it('finds a stored result by a resend, and by a correction of its time', async () => {
    const feed = await asClient(site.url, site.facts.secrets.feed);
    const fhir = fhirOf(site.admin);
    const valuesAfter = async (...segments) => {
      const text = oru(pid('survivor', { 5: 'survivor^Test' }), ...segments);
      expect(ackIn(await feed.must('POST', '/v2/hl7', Buffer.from(text), { 'content-type': 'text/plain' })).code).toBe(
        'AA',
      );
      const { survivor } = site.facts.ids;
      const results = await fhir.all(`Observation?patient=${survivor}&code=2823-3`);
      return [
        (await fhir.ids(`DiagnosticReport?patient=${survivor}`)).length,
        results.map((one) => one.valueQuantity.value),
      ];
    };
    expect(await valuesAfter(obr('F1'), obx('NM', '4.1'))).toEqual([1, [4.1]]);
    expect(await valuesAfter(obr('F1', { 7: '202602282300', 25: 'C' }), obx('NM', '4.2', { 11: 'C' }))).toEqual([
      1,
      [4.2],
    ]);
  });

  it('has an audit log that verifies, from the archive through the old checkpoint to the new events', async () => {
    await eventually(async () => expect(await site.database.query('SELECT id FROM audit_pending')).toEqual([]));
    const flags = ['--archive', pathIn(release, `${ENGINE}/audit-archive`), '--checkpoint', site.facts.checkpoint];
    const [, newest] = /Checkpoint: (\d+):/.exec(await mustRun(['audit', 'verify', ...flags], site.env));
    expect(Number(newest)).toBeGreaterThan(Number.parseInt(site.facts.checkpoint));
  });
});

function sentTo({ partner }, path) {
  return eventually(() => {
    const sent = partner.taken.find(({ url }) => url.startsWith(path));
    if (!sent) throw new Error(`Nothing was sent to ${path}.`);
    return sent;
  });
}
