import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource, EntitySchema } from 'typeorm';
// The built code, as a thread cannot run TypeScript.
import { Database } from '../../dist/libs/database/src/index.js';
import { PENDING_FILE, readSettings } from '../../dist/libs/platform/src/index.js';
import { sqlite } from '../../dist/libs/database/src/dialects/sqlite.js';

const Note = new EntitySchema({ name: 'note', columns: { id: { type: 'varchar', primary: true } } });
const counting = (most) =>
  `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${most})`;
const ENDLESS = `${counting(1e15)} SELECT COUNT(*) FROM numbers`;

let folder, opened;
const query = (database, sql) => database.manager.query(sql);
const notesIn = async (database) => (await query(database, 'SELECT id FROM note ORDER BY id')).map(({ id }) => id);

async function open(name, env) {
  const settings = readSettings({ RAI_DATA_DIR: join(folder, name), ...env });
  const source = new DataSource({ ...sqlite.options(settings), entities: [Note] });
  const database = new Database(await source.initialize(), settings);
  opened.push(database);
  await query(database, 'CREATE TABLE IF NOT EXISTS note (id varchar PRIMARY KEY)');
  return database;
}

/** Runs `work` while another transaction has written and not yet committed. */
function duringWrite(database, work) {
  return database.transaction(async () => {
    await query(database, `INSERT INTO note VALUES ('long')`);
    return database.outsideTransaction(work);
  });
}

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'rai-embedded-'));
  opened = [];
});
afterEach(async () => {
  for (const database of opened) await database.close();
  rmSync(folder, { recursive: true });
});

describe.each([
  ['in the clear', {}],
  ['under a key', { RAI_DATABASE_KEY: 'k'.repeat(32) }],
])('SQLite %s', (_, env) => {
  it('answers quick and slow reads during a write, with what is committed', async () => {
    const database = await open('data', env);
    const slow = `${counting(1e6)} SELECT COUNT(*) AS numbers, (SELECT COUNT(*) FROM note) AS notes FROM numbers`;
    const seen = await duringWrite(database, () => Promise.all([notesIn(database), query(database, slow)]));
    expect([seen, await notesIn(database)]).toEqual([[[], [{ numbers: 1e6, notes: 0 }]], ['long']]);
  });

  it('keeps prompt rows through a crash during a write, and stores them once', async () => {
    const database = await open('data', env);
    await duringWrite(database, async () => {
      await database.commitPromptly(() => database.repository(Note).queueInsert([{ id: 'prompt' }]));
      expect(database.findPending(Note, 'prompt')).toEqual({ id: 'prompt' });
      for (const copy of ['crashed', 'again']) cpSync(join(folder, 'data'), join(folder, copy), { recursive: true });
    });
    const pending = readFileSync(join(folder, 'again', PENDING_FILE));
    expect(pending.includes('prompt')).toBe(!env.RAI_DATABASE_KEY);

    const restarted = await open('crashed', env);
    await restarted.storePending();
    expect(await notesIn(restarted)).toEqual(['prompt']);
    // This crash came after the rows were stored, and before they had left the second file.
    const again = await open('again', env);
    await again.repository(Note).insert([{ id: 'prompt' }]);
    await again.storePending();
    expect(await notesIn(again)).toEqual(['prompt']);

    await opened.shift().close();
    expect(await notesIn(await open('data', env))).toEqual(['long', 'prompt']);
    expect(readFileSync(join(folder, 'data', PENDING_FILE)).includes('prompt')).toBe(false);
  });
});

it('commits a transaction of many rows, and leaves none of it to a later checkpoint', async () => {
  const database = await open('data');
  await database.transaction(() => query(database, `INSERT INTO note ${counting(30_000)} SELECT n FROM numbers`));
  cpSync(join(folder, 'data', 'rai.sqlite'), join(folder, 'without-log', 'rai.sqlite'));
  expect(await notesIn(await open('without-log'))).toHaveLength(30_000);
});

it('stops a read, a change and a read after a change at the deadline', async () => {
  const database = await open('data', { RAI_DATABASE_SECONDS: '1' });
  const faultOf = (work) =>
    work.then(
      () => undefined,
      (error) => database.faultKind(error),
    );
  await database.repository(Note).insert([{ id: 'kept' }]);
  const afterChange = database.transaction(async () => {
    await database.repository(Note).insert([{ id: 'undone' }]);
    await query(database, ENDLESS);
  });
  const all = [query(database, ENDLESS), query(database, `DELETE FROM note WHERE (${ENDLESS}) > 0`), afterChange];
  expect(await Promise.all(all.map(faultOf))).toEqual(['overdue', 'overdue', 'overdue']);
  expect(await notesIn(database)).toEqual(['kept']);
});
