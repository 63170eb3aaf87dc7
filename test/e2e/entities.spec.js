import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RELEASES } from '../released/releases.js';
import { snapshots } from '../released/snapshot.js';
import { createDatabase, ENGINE } from '../support/database.js';
import { rai, ROOT, run } from '../support/process.js';

const ADD_COLUMN = ['--import', new URL('../schema/add-column.js', import.meta.url).href];

const ADDED_COLUMN = {
  sqlite: '"note" varchar(40)',
  postgres: '"note" varchar(40) COLLATE "C"',
  mssql: '"note" nvarchar(40) COLLATE Latin1_General_100_BIN2',
};

let database;
afterEach(() => database.drop());

// The stand-in for SQL Server has no catalogue for TypeORM to read.
(process.env.TEST_TSQL_LOG ? describe.skip : describe)('migration:generate', () => {
  beforeEach(async () => void (database = await createDatabase()));

  /** Migrates, and gives what TypeORM printed and the files that it wrote. */
  async function generate(nodeOptions = []) {
    expect(await rai(['migrate'], database.env)).toMatchObject({ code: 0 });
    const cwd = database.dataDir;
    const command = [`${ROOT}node_modules/typeorm/cli.js`, '-d', `${ROOT}dist/ormconfig.js`, 'migration:generate'];
    const { stdout, stderr } = await run(process.execPath, [...nodeOptions, ...command, 'draft'], database.env, {
      cwd,
    });
    const names = readdirSync(cwd).filter((name) => name.endsWith('-draft.ts'));
    return { printed: stdout + stderr, files: names.map((name) => readFileSync(join(cwd, name), 'utf8')) };
  }

  const NOTHING = { printed: expect.stringContaining('No changes in database schema were found'), files: [] };

  it('writes nothing for a new database', async () => {
    expect(await generate()).toEqual(NOTHING);
  });

  // No release has written a database on SQL Server.
  (ENGINE === 'mssql' ? it.skip : it).each(RELEASES)('writes nothing for a database of release %s', async (release) => {
    await snapshots[ENGINE].restore(release, database);
    expect(await generate()).toEqual(NOTHING);
  });

  it('writes just the column that an entity has gained', async () => {
    const { files } = await generate(ADD_COLUMN);
    const [up] = files.join().split('async down(');
    expect(up.match(/(?<=query\(`).*(?=`\))/g)).toEqual(
      {
        sqlite: [
          `CREATE TABLE "temporary_ring_key" ("id" varchar(64) PRIMARY KEY NOT NULL, ${ADDED_COLUMN.sqlite})`,
          'INSERT INTO "temporary_ring_key"("id") SELECT "id" FROM "ring_key"',
          'DROP TABLE "ring_key"',
          'ALTER TABLE "temporary_ring_key" RENAME TO "ring_key"',
        ],
        postgres: ['ALTER TABLE "ring_key" ADD "note" character varying(40) COLLATE "C"'],
        mssql: [`ALTER TABLE "ring_key" ADD ${ADDED_COLUMN.mssql}`],
      }[ENGINE],
    );
  });
});

// This also sees what TypeORM does not compare: a table with no entity, an index's order and filter, and WITHOUT ROWID.
describe.each([
  ['sqlite', ''],
  ['postgres', 'postgres://unused.invalid/rai'],
  ['mssql', 'mssql://sa:unused@unused.invalid/rai'],
])('the entities and the migrations, compared offline for %s,', (engine, DATABASE_URL) => {
  beforeEach(async () => void (database = await createDatabase('')));

  async function compare(nodeOptions = []) {
    const env = { RAI_DATA_DIR: database.dataDir, DATABASE_URL };
    const { stdout, stderr } = await run(process.execPath, [...nodeOptions, `${ROOT}test/schema/compare.js`], env);
    if (!stdout) throw new Error(stderr);
    return JSON.parse(stdout);
  }

  it('make the same tables', async () => {
    expect(await compare()).toEqual({ onlyInEntities: [], onlyInMigrations: [] });
  });

  it('differ by a column that an entity has gained', async () => {
    const onlyInEntities = [`ring_key: ${ADDED_COLUMN[engine]}`];
    expect(await compare(ADD_COLUMN)).toEqual({ onlyInEntities, onlyInMigrations: [] });
  });
});
