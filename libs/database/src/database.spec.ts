import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { Database } from './database.js';
import { sqlServer } from './dialects/sql-server.js';

let database;
const add = (value) => database.run((manager) => manager.query('INSERT INTO note VALUES (?)', [value]));
const notes = async () =>
  (await database.run((manager) => manager.query('SELECT text FROM note ORDER BY text'))).map(({ text }) => text);

beforeEach(async () => {
  database = new Database(await new DataSource({ type: 'better-sqlite3', database: ':memory:' }).initialize());
  await database.run((manager) => manager.query('CREATE TABLE note (text varchar PRIMARY KEY)'));
});
afterEach(() => database.close());

describe("on SQLite's one connection", () => {
  it('neither shows nor loses anything through a transaction that rolls back', async () => {
    const failing = database.transaction(async () => {
      await add('rolled back');
      await sleep(20);
      throw new Error('no');
    });
    await sleep(5);
    const [, seen] = await Promise.all([
      failing.catch(() => undefined),
      notes(),
      add('alone'),
      database.transaction(() => add('other')),
    ]);
    expect([seen, await notes()]).toEqual([[], ['alone', 'other']]);
  });

  it('holds no one up before its first query', async () => {
    await database.transaction(async () => {
      await database.apart(() => add('meanwhile'));
      await database.transaction(() => add('nested'));
    });
    expect(await notes()).toEqual(['meanwhile', 'nested']);
  });
});

describe('a transaction', () => {
  it('runs again from the start after a lost race, and has its effects once', async () => {
    await add('taken');
    let [attempts, effects] = [0, 0];
    await database.transaction(async () => {
      database.afterCommit(() => effects++);
      await add(`attempt ${++attempts}`);
      if (attempts < 3) await add('taken');
    });
    expect([await notes(), effects]).toEqual([['attempt 3', 'taken'], 1]);
  });

  it('gives up in the end, with the original error', async () => {
    const error = await database.transaction(() => add('twice').then(() => add('twice'))).catch((error) => error);
    expect([database.faultKind(error), await notes()]).toEqual(['duplicate', []]);
  });

  it('does its last work once for all that share its commit, and alone if that fails', async () => {
    const finish = (items) => (items.includes('bad') ? Promise.reject(new Error('no')) : add(items.join(' and ')));
    const commit = (item) => database.transaction(async () => database.atCommit(finish, [item]));
    await Promise.all(['a', 'b'].map(commit));
    const ends = await Promise.allSettled(['c', 'bad', 'd'].map(commit));
    expect(ends.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await notes()).toEqual(['a and b', 'c', 'd']);
  });

  it('refuses a query that outlives it', async () => {
    let straggler;
    await database.transaction(async () => void (straggler = sleep(5).then(() => add('late'))));
    await expect(straggler).rejects.toThrow('has ended');
  });
});

describe("SQL Server's faults", () => {
  it.each([
    [{ number: 1205, code: 'EREQUEST' }, 'collision'],
    [{ number: 2601, code: 'EREQUEST' }, 'duplicate'],
    [{ number: 2627, code: 'EREQUEST' }, 'duplicate'],
    [{ code: 'ESOCKET' }, 'outage'],
    [{ number: 102, code: 'EREQUEST' }, undefined],
  ])('%j is %s', (fault, kind) => {
    expect(sqlServer.faultKind({ message: '', ...fault })).toBe(kind);
  });

  it.each([
    [-3, 'collision'],
    [-1, 'outage'],
  ])("sp_getapplock's return code %i is %s", async (result, kind) => {
    const error = await sqlServer
      .lock({ query: async () => [{ result }] }, ['name'], 'exclusive')
      .catch((error) => error);
    expect(sqlServer.faultKind(error)).toBe(kind);
  });
});
