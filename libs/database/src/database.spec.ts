import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, EntitySchema } from 'typeorm';
import { Database } from './database.js';

const Note = new EntitySchema({
  name: 'note',
  columns: { text: { type: 'varchar', primary: true }, about: { type: 'varchar', name: 'topic', nullable: true } },
});

let database, repository;
const add = (text) => repository.insert({ text });
const notes = async () => (await repository.find({ order: { text: 'ASC' } })).map(({ text }) => text);

beforeEach(async () => {
  const source = new DataSource({ type: 'better-sqlite3', database: ':memory:', entities: [Note], synchronize: true });
  database = new Database(await source.initialize());
  repository = database.repository(Note);
});
afterEach(() => database.close());

describe('a repository', () => {
  it('has inserted when `insert` resolves, and throws its own fault', async () => {
    await add('taken');
    await database.transaction(async () => {
      expect(database.faultKind(await add('taken').catch((error) => error))).toBe('duplicate');
    });
  });

  it('takes more rows and keys than one statement has parameters', async () => {
    const rows = Array.from({ length: 40_000 }, (_, index) => ({ text: `n${index}`, about: null }));
    const keys = rows.map(({ text }) => text);
    await repository.insert(rows);
    await database.transaction(() => repository.replace({ text: 'n7', about: 'seven' }));
    expect((await repository.findAmong('text', keys)).filter(({ about }) => about)).toEqual([
      { text: 'n7', about: 'seven' },
    ]);
    await repository.deleteAmong('text', keys.slice(1));
    expect(await notes()).toEqual(['n0']);
  });

  it("joins the caller's transaction with TypeORM's own methods", async () => {
    const failing = database.transaction(async () => {
      await repository.save({ text: 'saved' });
      expect(await notes()).toEqual(['saved']);
      throw new Error('no');
    });
    await expect(failing).rejects.toThrow('no');
    expect(await notes()).toEqual([]);
  });

  it('gives each of several look-ups at once its own rows', async () => {
    await repository.insert([{ text: 'a' }, { text: 'b' }]);
    const found = await Promise.all([['a'], ['b', 'a'], ['c']].map((keys) => repository.findAmong('text', keys)));
    expect(found.map((rows) => rows.map(({ text }) => text))).toEqual([['a'], ['a', 'b'], []]);
    expect(found[0][0]).not.toBe(found[1][0]);
  });
});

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

  it('stores nothing more once SQLite has rolled the transaction back by itself', async () => {
    await add('taken');
    const failing = database.transaction(() =>
      Promise.all([
        repository.query(`INSERT OR ROLLBACK INTO note (text) VALUES ('taken')`),
        add('inserted'),
        repository.update({ text: 'taken' }, { about: 'updated' }),
        repository.replace({ text: 'taken', about: 'replaced' }),
      ]),
    );
    await expect(failing).rejects.toMatchObject({ code: 'SQLITE_CONSTRAINT_PRIMARYKEY' });
    expect(await repository.find()).toEqual([{ text: 'taken', about: null }]);
  });

  it('frees the writer after a write that throws before it is sent', async () => {
    await expect(database.repository(class Unknown {}).insert({})).rejects.toThrow('No metadata');
    await add('next');
    expect(await notes()).toEqual(['next']);
  });

  it('fails every write, and leaves none waiting, when the connection is unusable', async () => {
    database.dataSource.driver.databaseConnection.close();
    for (const text of ['first', 'second']) await expect(add(text)).rejects.toThrow('not open');
  });

  it('holds no one up before its first query', async () => {
    await database.transaction(async () => {
      await database.outsideTransaction(() => add('meanwhile'));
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

  it('finds the rows that it has queued', async () => {
    await database.transaction(async () => {
      repository.queueInsert([{ text: 'queued' }]);
      expect(await repository.findAmong('text', ['queued'])).toHaveLength(1);
    });
  });

  it('does not commit without queued rows that failed, even if the error was caught', async () => {
    await add('taken');
    const failing = database.transaction(async () => {
      await add('kept out');
      repository.queueInsert([{ text: 'taken' }]);
      await notes().catch(() => undefined);
    });
    expect([database.faultKind(await failing.catch((error) => error)), await notes()]).toEqual([
      'duplicate',
      ['taken'],
    ]);
  });

  it('shares a commit with others that only queue rows, and fails alone', async () => {
    await add('taken');
    const summarize = (items) => ({ text: items.join(' and ') });
    const commit = (text) =>
      database.transaction(async () => {
        repository.queueInsert([{ text }]);
        repository.queueSummary(summarize, [text.toUpperCase()]);
      });
    await Promise.all(['a', 'b'].map(commit));
    const ends = await Promise.allSettled(['c', 'taken', 'd'].map(commit));
    expect(ends.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await notes()).toEqual(['A and B', 'C', 'D', 'a', 'b', 'c', 'd', 'taken']);
  });

  it.each([
    ['at the commit', (text) => repository.queueInsert([{ text }])],
    ['at its first write', add],
  ])('runs again if what it read under an optimistic lock has changed %s', async (_, write) => {
    await add('target');
    let attempts = 0;
    await database.transaction(async () => {
      await database.lockOptimistically('references');
      const found = await repository.findAmong('text', ['target']);
      if (++attempts === 1) await database.outsideTransaction(() => repository.delete({ text: 'target' }));
      await write(`saw ${found.length}`);
    });
    expect([attempts, await notes()]).toEqual([2, ['saw 0']]);
  });

  it('does its last work once, and again for items that this adds', async () => {
    const calls = [];
    const finish = async (items) => {
      if (calls.push(items) === 1) database.beforeCommit(finish, ['late']);
    };
    await database.transaction(async () => ['a', 'b'].forEach((item) => database.beforeCommit(finish, [item])));
    expect(calls).toEqual([['a', 'b'], ['late']]);
  });

  it('refuses a query that outlives it', async () => {
    let straggler;
    await database.transaction(async () => void (straggler = sleep(5).then(() => add('late'))));
    await expect(straggler).rejects.toThrow('has ended');
  });
});
