// Fills the audit log directly with a year of signed, sealed and tallied events, so that it verifies like a real one.
import { AuditKeys } from '#audit';
import { openDatabase } from '#database';
import { readSettings } from '#platform';
import { talliesOf } from '../../dist/libs/audit/src/activity/tallies.js';
import { AuditTally, AuditTallyHead } from '../../dist/libs/audit/src/activity/tally.entity.js';
import { Seal } from '../../dist/libs/audit/src/chain/chain.entity.js';
import { eventContent, sealContent } from '../../dist/libs/audit/src/chain/signed-content.js';
import { AuditEvent, AuditResident } from '../../dist/libs/audit/src/event/audit-event.entity.js';
import { idPrefixAt } from '../../dist/libs/audit/src/event/event-time.js';

export const DAY = 86_400_000;
const [DAYS, USERS, EVENTS_PER_SEAL, RESIDENTS_PER_SEARCH] = [365, 300, 20, 10];
const ACTIONS = ['read', 'read', 'read', 'read', 'read', 'read', 'search', 'update', 'create', 'token'];

export const userOf = (number) => `00000000-0000-7000-8000-${String(number).padStart(12, '0')}`;

/** A fixed pseudo-random whole number below `range`, for each event and purpose. */
function draw(number, purpose, range) {
  let mixed = Math.imul(number ^ (purpose * 0x9e3779b9), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  return ((mixed ^ (mixed >>> 16)) >>> 0) % range;
}

function eventOf(number, time, isEarly, residents) {
  const id = `${idPrefixAt(time)}-7000-8000-${number.toString(16).padStart(12, '0')}`;
  const action = ACTIONS[draw(number, 1, ACTIONS.length)];
  const fate = draw(number, 2, 1000);
  const [outcome, status] =
    fate < 10 ? ['denied', 403] : fate < 30 ? ['failure', 400] : fate < 31 ? ['error', 500] : ['success', 200];
  const first = draw(number, 3, residents.length);
  const named = residents.slice(first, first + ({ token: 0, search: RESIDENTS_PER_SEARCH }[action] ?? 1));
  const isStaff = draw(number, 4, 2) === 0;
  const event = {
    id,
    occurred_at: time,
    request_id: id,
    user_id: isStaff ? userOf(draw(number, 5, USERS)) : null,
    // A client that was busy and then retired is what misleads a planner.
    client_id: isStaff ? 'ward-app' : isEarly ? 'old-ehr' : 'new-ehr',
    ip: '192.0.2.10',
    method: 'GET',
    route: '/v2/resident/:id',
    action,
    resource_type: 'resident',
    resource_id: named.length === 1 ? named[0] : null,
    resident_ids: named.join(' '),
    changed_fields: '',
    outcome,
    status,
    purpose: null,
    detail: null,
    alert: draw(number, 6, 10_000) === 0 ? 'emergency' : null,
  };
  return { event, index: named.map((resident_id) => ({ event_id: id, resident_id })) };
}

/** Gives the statements that make them again, which is far quicker than keeping them up row by row. */
async function dropIndexes({ DATABASE_URL: url }, run) {
  if (url?.startsWith('mssql')) return [];
  if (!url) for (const pragma of ['journal_mode = MEMORY', 'synchronous = OFF']) await run(`PRAGMA ${pragma}`);
  const catalogue = url ? '(SELECT indexname AS name, indexdef AS sql FROM pg_indexes) listed' : 'sqlite_master';
  const indexes = await run(`SELECT name, sql FROM ${catalogue} WHERE name LIKE 'ix_audit_%'`);
  for (const { name } of indexes) await run(`DROP INDEX "${name}"`);
  return indexes.map(({ sql }) => sql);
}

/** The log must be empty. It ends at the last midnight. */
export async function seedLog(env, count, residents) {
  const settings = readSettings(env);
  const keys = AuditKeys.load(settings, 'create');
  const database = await openDatabase(settings);
  const run = (sql) => database.manager.query(sql);
  const rebuilds = await dropIndexes(env, run);

  const start = (Math.floor(Date.now() / DAY) - DAYS) * DAY;
  let previous = null;
  let writing;
  for (let day = 0; day < DAYS; day++) {
    const [from, to] = [day, day + 1].map((days) => Math.floor((count * days) / DAYS));
    const rows = Array.from({ length: to - from }, (_, nth) =>
      eventOf(from + nth, start + Math.floor((day + nth / (to - from)) * DAY), day < DAYS / 2, residents),
    );
    const events = rows.map(({ event }) => Object.assign(event, keys.sign(eventContent(event))));
    const seals = [];
    for (let first = 0; first < events.length; first += EVENTS_PER_SEAL) {
      const sealed = events.slice(first, first + EVENTS_PER_SEAL);
      const event_ids = sealed.map(({ id }) => id).join(' ');
      const link = { position: (previous?.position ?? 0) + 1, sealed_at: sealed.at(-1).occurred_at, event_ids };
      seals.push((previous = { ...link, ...keys.sign(sealContent(link, previous)) }));
    }
    const index = rows.flatMap((row) => row.index);
    const tallies = talliesOf(events);
    await writing;
    writing = database.transaction(async () => {
      for (const [entity, rows] of [
        [AuditEvent, events],
        [AuditResident, index],
        [Seal, seals],
        [AuditTally, tallies],
      ])
        await database.repository(entity).insert(rows);
    });
    // Lets a database server start on this day while the next is signed.
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  await writing;
  for (const sql of rebuilds) await run(sql);
  await database.transaction(() =>
    database.repository(AuditTallyHead).replace({ id: 1, last_seal: previous.position }),
  );
  if (env.DATABASE_URL?.startsWith('postgres')) await run('VACUUM ANALYZE');
  await database.close();
}
