import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { badFields, ids, times } from '../support/api.js';
import { eventually, useDeployment } from '../support/deployment.js';
import { BOOTSTRAP_SECRET, rai, ROOT, run } from '../support/process.js';

// The tests share one log, and each goes on from the one before, as sealing and starting a process take a second each.
const site = useDeployment({ RAI_TIME_ZONE: 'Pacific/Kiritimati' });
const [HOUR, DAY] = [3_600_000, 86_400_000];
const query = (sql) => site.database.query(sql);
const audit = (...args) => rai(['audit', ...args], site.database.env);
const iso = (time) => new Date(time).toISOString();
const sealed = () => eventually(async () => expect(await query('SELECT id FROM audit_pending')).toEqual([]));
const seals = () => query('SELECT * FROM audit_seal ORDER BY position');
const idsIn = (rows) => rows.flatMap(({ event_ids }) => event_ids.split(' '));
const sum = ({ buckets }, field = 'total') => buckets.reduce((total, bucket) => total + bucket[field], 0);
const chart = (filter, api = site.admin) => api.read(`/v2/audit-events/activity?${new URLSearchParams(filter)}`);
const stream = (filter, api = site.admin) => api.get(`/v2/audit-events/stream?${new URLSearchParams(filter)}`);
let nurse, wardAuditor, resident;

beforeAll(async () => {
  const stay = await site.make.case();
  resident = stay.resident_id;
  [nurse, wardAuditor] = await Promise.all([
    site.make.signedIn('nurse'),
    site.make.signedIn(['auditor', stay.organization_id]),
  ]);
  await site.make.resident();
  await times(3, () => nurse.get(`/v2/resident/${resident}`));
  await Promise.all([nurse.get('/v2/clients'), nurse.get('/v2/residents?limit=0')]);
  await eventually(async () => {
    const [{ last_seal }] = await query('SELECT last_seal FROM audit_tally_head');
    expect(last_seal).toBeGreaterThan(0);
  });
});

describe('the chart', () => {
  it('agrees with the search, under every filter and limit, whether events are tallied, sealed or neither', async () => {
    await nurse.get('/v2/clients');
    const user_id = nurse.user.id;
    const filters = [{}, { action: 'read' }, { outcome: 'denied' }, { client_id: 'bootstrap' }, { user_id }];
    filters.push({ resident_id: resident }, { user_id, resident_id: resident }, { user_id, outcome: 'failure' });
    for (const api of [site.admin, wardAuditor]) {
      for (const filter of filters) {
        // It reaches past the present period, so that the tallies answer.
        const { headers, body } = await api.get(
          `/v2/audit-events/activity?${new URLSearchParams({ ...filter, to: iso(Date.now() + DAY) })}`,
        );
        // Pages of one make a search choose between its filters' indexes.
        const limit = filter.user_id || filter.outcome ? 1 : 40;
        const found = (await api.allPages(`/v2/audit-events?${new URLSearchParams({ ...filter, limit })}`)).filter(
          ({ request_id }) => request_id !== headers['x-request-id'],
        );
        const having = (...outcomes) => found.filter(({ outcome }) => outcomes.includes(outcome)).length;
        expect([filter, body.is_partial, sum(body), sum(body, 'denied'), sum(body, 'failed')]).toEqual([
          ...[filter, false, found.length],
          ...[having('denied'), having('failure', 'error')],
        ]);
      }
    }
    expect(sum(await chart({ user_id }, wardAuditor))).toBe(3);
  });

  it('has round buckets, with the empty ones, and days that start at local midnight', async () => {
    const week = await chart({});
    expect([Date.parse(week.to) - Date.parse(week.from), week.interval_seconds]).toEqual([7 * DAY, 7200]);
    expect([week.buckets.length, week.buckets[0].total, week.counted_from]).toEqual([85, 0, week.from]);
    const quarter = await chart({ from: '2026-01-01', to: '2026-03-31' });
    expect([quarter.buckets.length, quarter.buckets[0].start]).toEqual([90, '2025-12-31T10:00:00.000Z']);
    expect(sum(await chart({ from: '0001-01-01', to: '9999-12-31', outcome: 'denied' }))).toBe(2);
    expect(badFields(await site.admin.get('/v2/audit-events/activity?from=2026-02-02&to=2026-02-01'))).toEqual(['to']);
  });
});

describe('the stream', () => {
  it('gives every sealed event once, in the order of the seals, and then runs dry', async () => {
    await sealed();
    const expected = idsIn(await seals());
    const given = [];
    let page = { has_more: true };
    while (page.has_more) {
      page = (await stream({ limit: 7, ...(page.cursor && { cursor: page.cursor }) })).body;
      expect(page.faults).toEqual([]);
      given.push(...ids(page.events));
    }
    expect(given).toEqual(expected);

    await sealed();
    expect((await stream({ cursor: page.cursor })).body).toMatchObject({ events: [], has_more: false });
    const own = (await stream({ cursor: page.cursor, own_reads: true })).body.events;
    expect(own[0].route).toBe('/v2/audit-events/stream');
  });

  it('says that there is more when a page ends within the newest seal and not once it has given all', async () => {
    let before, newest;
    await eventually(async () => {
      await times(5, () => nurse.get('/v2/residents?limit=1'));
      await sealed();
      [before, newest] = (await seals()).slice(-2);
      expect(idsIn([newest]).length).toBeGreaterThan(1);
    });
    const expected = idsIn([newest]);
    const from = { cursor: `${before.position}:${before.mac}`, own_reads: true };
    const [part, all] = await Promise.all([expected.length - 1, 1000].map((limit) => stream({ ...from, limit })));
    expect([ids(part.body.events), part.body.has_more]).toEqual([expected.slice(0, -1), true]);
    expect([ids(all.body.events).slice(0, expected.length), all.body.has_more]).toEqual([expected, false]);
  });

  it('is followed by the example, which keeps its place', async () => {
    const place = join(site.database.dataDir, 'cursor');
    const env = { RAI_URL: site.url, RAI_CLIENT_ID: 'bootstrap', RAI_CLIENT_SECRET: BOOTSTRAP_SECRET };
    const follow = async () => {
      const { stdout } = await run('bash', [`${ROOT}examples/follow-audit.sh`, place, '--once'], env);
      return stdout.split('\n').flatMap((line) => (line ? JSON.parse(line).id : []));
    };
    const before = idsIn(await seals());
    const [first, second] = [await follow(), await follow()];
    expect(first.slice(0, before.length)).toEqual(before);
    expect(second.filter((id) => first.includes(id))).toEqual([]);
  });

  it('refuses a malformed cursor, one of another log, and a limited role', async () => {
    expect(badFields(await stream({ cursor: '12' }))).toEqual(['cursor']);
    expect((await stream({ cursor: `1:${'a'.repeat(43)}` })).status).toBe(409);
    expect([(await stream({}, wardAuditor)).status, (await wardAuditor.get('/v2/audit-chain')).status]).toEqual([
      403, 403,
    ]);
  });
});

describe('archiving', () => {
  const folder = () => join(site.database.dataDir, 'archives');
  const file = () => join(folder(), 'audit-0000000001.ndjson.gz');
  const checkpointOf = ({ position, mac }) => `${position}:${mac}`;
  const archive = (before) => audit('archive', '--before', iso(before), folder());
  let old;

  it('moves old seals to a file while the server runs, and says so everywhere', async () => {
    await sealed();
    const all = await seals();
    old = all.slice(0, 2);
    expect(await site.admin.read('/v2/audit-chain')).toMatchObject({
      ...{ status: 'intact', faults: [], checked_from: 1, checked_to: all.length, archived_to: null },
      checkpoint: checkpointOf(all.at(-1)),
    });

    expect(await archive(Number(all[2].sealed_at))).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(checkpointOf(old[1])),
    });
    const lines = String(gunzipSync(readFileSync(file())))
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.flatMap(({ event }) => event?.id ?? [])).toEqual(idsIn(old));
    const live = await site.admin.allPages('/v2/audit-events?limit=1000');
    expect(ids(live).filter((id) => idsIn(old).includes(id))).toEqual([]);
    expect(live[0]).toMatchObject({ action: 'export', detail: expect.stringContaining('archived seals 1 to 2') });

    expect(await site.admin.read('/v2/audit-chain')).toMatchObject({
      status: 'intact',
      checked_from: 3,
      archived_to: 2,
    });
    expect((await chart({})).is_partial).toBe(true);
    for (const cursor of ['0', checkpointOf(old[0]), `${checkpointOf(old[1])}:1`])
      expect((await stream({ cursor })).status).toBe(410);
    for (const start of [{}, { cursor: checkpointOf(old[1]) }])
      expect((await stream({ ...start, own_reads: true })).body).toMatchObject({
        faults: [],
        events: { 0: { id: idsIn([all[2]])[0] } },
      });
  });

  it('leaves the tables closed to accidents', async () => {
    for (const table of ['audit_event', 'audit_seal', 'audit_archive']) {
      for (const sql of [`DELETE FROM ${table}`, `UPDATE ${table} SET mac = mac`])
        await expect(query(sql)).rejects.toMatchObject({ message: expect.stringContaining('append-only') });
    }
  });

  it('verifies with the live chain, and shows an edited file with no database', async () => {
    const edited = join(site.database.dataDir, 'audit-0000000001.ndjson.gz');
    writeFileSync(edited, gzipSync(String(gunzipSync(readFileSync(file()))).replace('"success"', '"denied"')));
    const [whole, offline] = await Promise.all([
      audit('verify', '--archive', folder(), '--checkpoint', checkpointOf(old[0])),
      audit('verify', '--no-database', '--archive', site.database.dataDir),
    ]);
    expect(whole).toMatchObject({ code: 0, stdout: expect.stringContaining('The audit log verifies') });
    expect(offline).toMatchObject({ code: 1, stdout: expect.stringContaining(`Event ${idsIn(old)[0]} was edited`) });
  });

  it('is told from a removal, and takes nothing that was tampered with', async () => {
    const [id] = idsIn((await seals()).slice(0, 1));
    for (const table of ['audit_event', 'audit_archive']) await site.database.removeAppendOnlyGuard(table);
    await query(`UPDATE audit_event SET ip = '192.0.2.1' WHERE id = '${id}'`);
    const finding = `Event ${id} was edited or reordered.`;
    expect(await site.admin.read('/v2/audit-chain')).toMatchObject({ status: 'broken', faults: [finding] });
    expect((await stream({})).body.faults).toEqual([finding]);
    expect(await archive(Date.now())).toMatchObject({ code: 1, stdout: expect.stringContaining(finding) });
    expect([(await seals())[0].position, readdirSync(folder()).length]).toEqual([3, 1]);

    await query('UPDATE audit_archive SET last_position = 3');
    expect((await site.admin.read('/v2/audit-chain')).faults).toContainEqual(
      expect.stringContaining('edited or forged'),
    );
    await query('DELETE FROM audit_archive');
    expect((await site.admin.read('/v2/audit-chain')).faults).toContainEqual(
      expect.stringContaining('Seal 1 is missing'),
    );
  });
});

it('stops at the cap in a large log, and says how far it got', async () => {
  // 110,592 events, each in a millisecond of its own.
  const start = Math.floor((Date.now() - 2 * HOUR) / 2 ** 20) * 2 ** 20;
  const hex = start.toString(16).padStart(12, '0');
  const digits = (name, count = 16) =>
    `(${Array.from({ length: count }, (_, n) => `SELECT ${n} AS n, '${n.toString(16)}' AS x`).join(' UNION ALL ')}) ${name}`;
  await query(
    `INSERT INTO audit_event (id, occurred_at, request_id, user_id, action, resident_ids, changed_fields, outcome, key_id, mac) ` +
      `SELECT CONCAT('${hex.slice(0, 7)}', a.x, '-', b.x, c.x, d.x, e.x, '-7'), ` +
      `${start} + a.n * 65536 + b.n * 4096 + c.n * 256 + d.n * 16 + e.n, 'many', 'busy', 'erase', '', '', 'success', '', '' ` +
      `FROM ${[digits('a', 3), digits('b', 9), digits('c'), digits('d'), digits('e')].join(' CROSS JOIN ')}`,
  );
  const partial = await chart({ user_id: 'busy' });
  const [{ counted }] = await query(
    `SELECT COUNT(*) AS counted FROM audit_event WHERE user_id = 'busy' AND occurred_at >= ${Date.parse(partial.counted_from)}`,
  );
  expect([partial.is_partial, sum(partial)]).toEqual([true, Number(counted)]);
  expect(sum(partial)).toBeGreaterThanOrEqual(100_000);

  const path = `/v2/audit-events?to=${iso(start + HOUR)}&user_id=busy&action=erase&outcome=`;
  expect(await site.admin.get(`${path}denied`)).toMatchObject({ body: [], next: undefined });
  expect((await site.admin.read(`${path}success`)).length).toBe(50);
});
