import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { DataSource } from 'typeorm';
import { Database, migrate, newId } from '#database';
import { RequestContext } from '#platform';
import { AuditKeys } from '../chain/audit-keys.js';
import { PendingGroup, Seal } from '../chain/chain.entity.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { Inspection, totalFinding } from '../verification/inspection.js';
import { LogWalk, startAfter } from '../verification/log-walk.js';
import { SealService } from '../chain/seal.service.js';
import { Verification } from '../verification/verification.js';
import { ACKNOWLEDGED, FAULT_REQUEST, FOUND } from '../check/faults.js';
import { AuditEvent, AuditResident } from '../event/audit-event.entity.js';
import { Audit1797700000200 } from '../migrations/1797700000200-audit.migration.js';
import { Alerts1797700000800 } from '../migrations/1797700000800-alerts.migration.js';
import { Archive1797700001520 } from '../migrations/1797700001520-archive.migration.js';
import { AuditWriter } from '../writing/audit.writer.js';
import { factsOfSystemWork } from '../writing/event-facts.js';
import { archivePath } from './archive-file.js';
import { verifyArchives } from './archive-verification.js';
import { Archive, Permit } from './archive.entity.js';
import { ArchiveRepository } from './archive.repository.js';
import { Archiver } from './archiver.js';

const { jest } = import.meta;

const keys = new AuditKeys(['k'.repeat(32)]);
let folder, wholeFolder, log;

async function openLog() {
  const source = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: [AuditEvent, AuditResident, PendingGroup, Seal, Archive, Permit],
    migrations: [Audit1797700000200, Alerts1797700000800, Archive1797700001520],
  });
  const database = new Database(await source.initialize());
  await migrate(database);
  const chain = new ChainRepository(database);
  const writer = new AuditWriter(chain, keys, database);
  return {
    chain,
    query: (sql) => source.query(sql),
    verify: (checkpoint, files = wholeFolder) => new Verification(database, keys).run(checkpoint, files),
    async grow(seals, events = 2, purpose = null) {
      for (let count = 0; count < seals; count++) {
        const facts = { ...factsOfSystemWork(new RequestContext(newId(), []), 'test'), resident_ids: 'a b', purpose };
        await Promise.all(Array.from({ length: events }, () => writer.alone(facts)));
        await new SealService(chain, keys, database, { info: () => undefined }).onApplicationShutdown();
      }
      return chain.lastSeal();
    },
    async tamper(sql) {
      for (const { name } of await source.query("SELECT name FROM sqlite_master WHERE type = 'trigger'"))
        await source.query(`DROP TRIGGER ${name}`);
      await source.query(sql);
    },
    async acknowledge() {
      const inspection = new Inspection(keys);
      await new LogWalk(chain, inspection, startAfter(null), async () => undefined).run(null);
      const findings = [...inspection.found, ...(inspection.faults > 100 ? [totalFinding(inspection.faults)] : [])];
      for (const action of [FOUND, ACKNOWLEDGED])
        for (const { id, text } of findings)
          await writer.alone({
            ...factsOfSystemWork(new RequestContext(FAULT_REQUEST, []), text),
            action,
            resource_id: id,
          });
    },
    async archive(before = Infinity) {
      const ranges = [];
      for await (const { archive } of new Archiver(database, keys, folder).run(before))
        ranges.push([archive.first_position, archive.last_position]);
      return ranges;
    },
  };
}

/** Three archives, from seals 1, 3 and 5. */
async function archiveThrice() {
  for (const seals of [3, 2, 2]) await log.grow(seals).then(() => log.archive());
}

async function crashWhileDeleting() {
  const { remove } = ArchiveRepository.prototype;
  jest
    .spyOn(ArchiveRepository.prototype, 'remove')
    .mockImplementationOnce(remove)
    .mockRejectedValueOnce(new Error('crash'));
  await expect(log.archive()).rejects.toThrow('crash');
}

function rewrite(position, change) {
  const path = archivePath(folder, position);
  const lines = String(gunzipSync(readFileSync(path))).split(/(?<=\n)/);
  writeFileSync(path, gzipSync(change(lines).join('')));
}

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'rai-archive-'));
  wholeFolder = { folder, fromSeal: 1 };
  log = await openLog();
});
afterEach(() => {
  jest.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

it('keeps every event and checkpoint through several archives, and always leaves the newest seal', async () => {
  const checkpoint = await log.grow(1);
  expect(await log.archive()).toEqual([]);
  await log.grow(2).then(() => log.archive());
  await log.grow(2);
  expect([await log.archive(0), await log.archive()]).toEqual([[], [[3, 4]]]);
  expect(await log.verify(checkpoint)).toMatchObject({ findings: [], seals: 5, events: 12 });
  await expect(log.verify(checkpoint, null)).rejects.toThrow('The checkpoint is in audit-0000000001.ndjson.gz');
  expect(await verifyArchives(wholeFolder, keys, checkpoint)).toMatchObject({ findings: [], head: { position: 4 } });
  expect((await log.verify({ ...checkpoint, mac: 'other' })).findings).toEqual([expect.stringContaining('checkpoint')]);
});

it('archives purposes with Unicode line separators, and letters that straddle the parts of a file', async () => {
  await log.grow(2, 100, `pasted\u2028from\u2029elsewhere ${'€'.repeat(150)}`);
  expect(await log.archive()).toEqual([[1, 1]]);
  expect(await verifyArchives(wholeFolder, keys)).toMatchObject({ findings: [], events: 100 });
});

it('takes up a file that was left without its record', async () => {
  await log.grow(3);
  jest.spyOn(ArchiveRepository.prototype, 'add').mockRejectedValueOnce(new Error('crash'));
  await expect(log.archive()).rejects.toThrow('crash');
  expect(await log.verify()).toMatchObject({ findings: [], events: 6 });
  await expect(log.archive(0)).rejects.toThrow('Give a later --before');
  expect(await log.archive()).toEqual([[1, 2]]);
  expect(await log.verify()).toMatchObject({ findings: [], events: 7 });
});

it('goes on deleting after a crash only if the file is there and whole', async () => {
  await log.grow(3, 250);
  await crashWhileDeleting();
  expect(await log.verify()).toMatchObject({ findings: [], notes: [expect.stringContaining('250 archived events')] });

  const path = archivePath(folder, 1);
  const whole = readFileSync(path);
  rmSync(path);
  await expect(log.archive()).rejects.toThrow(`There is no ${path}`);
  writeFileSync(path, whole.subarray(0, -9));
  await expect(log.archive()).rejects.toThrow('is damaged');
  writeFileSync(path, whole);
  expect(await log.archive()).toEqual([[1, 2]]);
  expect(await log.verify()).toMatchObject({ findings: [], notes: [], events: 751 });
});

it('lets one of two runs win, and never replaces the file of another log', async () => {
  await log.grow(3);
  const runs = await Promise.allSettled([log.archive(), log.archive()]);
  expect(runs.flatMap(({ reason }) => reason?.message ?? [])).toEqual([expect.stringContaining('Another')]);
  expect([(await log.verify()).findings, readdirSync(folder).length]).toEqual([[], 1]);

  const other = await openLog();
  await other.grow(3);
  await expect(other.archive()).rejects.toThrow('is not of this log');
  expect((await other.verify()).findings).toEqual([expect.stringContaining('does not reach')]);
});

it.each([
  ['a removed event', (lines) => lines.toSpliced(2, 1), 'was removed'],
  ['a repeated event', (lines) => lines.toSpliced(2, 0, lines[2]), 'in no seal'],
  ['an added field', (lines) => lines.with(2, lines[2].replace('"id"', '"note":1,"id"')), 'line 3 is malformed'],
  ['a cut end', (lines) => lines.slice(0, 4), 'does not end at seal 4'],
  ['an edited record', (lines) => lines.with(0, lines[0].replace(/"events":\d/, '"events":0')), 'edited or forged'],
  ['no record', (lines) => lines.slice(1), 'does not start with its record'],
])('shows %s in a file', async (_, change, finding) => {
  await archiveThrice();
  rewrite(3, change);
  expect((await verifyArchives(wholeFolder, keys)).findings[0]).toContain(finding);
});

it('shows a missing or misplaced file, unless it is before those that are kept', async () => {
  await archiveThrice();
  rmSync(archivePath(folder, 1));
  expect((await log.verify()).findings).toEqual([`${archivePath(folder, 1)} is missing.`]);
  const kept = { folder, fromSeal: 3 };
  expect(await log.verify(undefined, kept)).toMatchObject({ findings: [], notes: [expect.stringContaining('1 to 2')] });
  copyFileSync(archivePath(folder, 3), archivePath(folder, 5));
  expect((await verifyArchives(kept, keys)).findings).toEqual([expect.stringContaining('was renamed')]);
});

it('shows a removed record, and a chain that was cut back to its archives', async () => {
  await archiveThrice();
  for (const table of ['audit_archive', 'audit_seal']) await log.query(`DROP TRIGGER ${table}_no_delete`);
  await log.query('DELETE FROM audit_archive WHERE first_position = 3');
  await log.query('DELETE FROM audit_seal');
  expect((await log.verify(undefined, null)).findings).toEqual(
    expect.arrayContaining(['The record of the archive from seal 3 was removed.', 'Seal 7 is missing.']),
  );
});

it('does not call an archive that ran during a check tampering', async () => {
  await log.grow(3);
  const pendingAfter = log.chain.pendingAfter.bind(log.chain);
  jest
    .spyOn(ChainRepository.prototype, 'pendingAfter')
    .mockImplementationOnce((...args) => log.archive().then(() => pendingAfter(...args)));
  await expect(log.verify()).rejects.toThrow('archived during the check');
});

describe('a fault in the database', () => {
  const FIRST = '(SELECT MIN(id) FROM audit_event)';
  const edit = (ip) => `UPDATE audit_event SET ip = '${ip}' WHERE id = ${FIRST}`;

  it.each([
    ['an edited event', edit('192.0.2.1'), 1],
    ['a removed event', `DELETE FROM audit_event WHERE id = ${FIRST}`, 1],
    ['an edited index', `DELETE FROM audit_resident WHERE event_id = ${FIRST}`, 1],
    ['edited residents', `UPDATE audit_event SET resident_ids = 'a' WHERE id = ${FIRST}`, 2],
    ['an edited seal', "UPDATE audit_seal SET mac = 'other' WHERE position = 1", 2],
    ['a removed seal', 'DELETE FROM audit_seal WHERE position = 2', 2],
    ['more edits than are listed', "UPDATE audit_event SET ip = '192.0.2.1'", 120],
  ])('stops archiving until it is acknowledged, and is then still reported: %s', async (_, sql, faults) => {
    await log.grow(3, 40);
    await log.tamper(sql);
    await log.grow(1);
    const { findings } = await log.verify();
    await expect(log.archive()).rejects.toThrow(findings.find((text) => !text.includes('in no seal')));
    await log.acknowledge();
    await log.grow(2);
    expect(await log.archive()).toEqual([[1, 5]]);
    await log.grow(1);
    if (!sql.startsWith('DELETE FROM audit_seal')) expect((await log.verify(undefined, null)).findings).toEqual([]);
    expect(await log.archive()).toEqual([[6, 6]]);
    const verdict = await log.verify();
    expect([verdict.faults, verdict.findings.toSorted()]).toEqual([faults, findings.toSorted()]);
  });

  it.each([
    ['the same event', edit('192.0.2.1'), edit('192.0.2.2')],
    ['one of too many to list', "UPDATE audit_event SET ip = '192.0.2.1'", 'DELETE FROM audit_resident'],
  ])('stops archiving again after a new change to %s', async (_, first, second) => {
    await log.grow(3, 40);
    await log.tamper(first);
    await log.acknowledge();
    await log.tamper(second);
    await expect(log.archive()).rejects.toThrow(/was edited|disagree/);
  });

  it('lets a run finish that was stopped after it had deleted the acknowledgement', async () => {
    await log.grow(1);
    await log.tamper(edit('192.0.2.1'));
    await log.acknowledge();
    await log.grow(3, 250);
    await crashWhileDeleting();
    expect(await log.archive()).toEqual([[1, 3]]);
    expect((await log.verify()).findings).toEqual([expect.stringContaining('was edited')]);
  });
});
