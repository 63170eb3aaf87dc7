// Prints where the tables of the entities and of the migrations differ, on the kind of database that the settings name.
// TypeORM's own driver writes the SQL of both, and nothing is connected to.
import { Table, TableForeignKey } from 'typeorm';
import { createDataSource } from '#database';
import { readSettings } from '#platform';

const dataSource = await createDataSource(readSettings(process.env));
await dataSource.buildMetadatas();

/** Gives a line for each column, key and index that `work` makes. */
async function partsMadeBy(work) {
  let parts = [];
  const runner = dataSource.createQueryRunner();
  runner.query = async (sql) => {
    const [, dropped] = /^DROP TABLE "(\w+)"/.exec(sql) ?? [];
    parts = dropped ? parts.filter((part) => !part.startsWith(`${dropped}: `)) : [...parts, ...partsIn(sql)];
    return [];
  };
  await work(runner);
  return parts;
}

function partsIn(sql) {
  const table = /^CREATE TABLE "(\w+)" \((.*)\)( WITHOUT ROWID)?$/.exec(sql);
  if (table) {
    const [, name, body, storage] = table;
    // A comma inside brackets separates the columns of a key.
    return [...body.split(/, (?![^(]*\))/), ...(storage ? [storage.trim()] : [])].map((part) => `${name}: ${part}`);
  }
  const column = /^ALTER TABLE "(\w+)" ADD (.*) NULL$/.exec(sql);
  if (column) return [`${column[1]}: ${column[2]}`];
  const index = /^CREATE (?:UNIQUE )?INDEX "\w+" ON "(\w+)"/.exec(sql);
  if (index) return [`${index[1]}: ${sql.replaceAll(/\s+/g, ' ').trim()}`];
  if (/^(SELECT|INSERT|UPDATE|(CREATE|DROP) TRIGGER|CREATE OR REPLACE FUNCTION) /.test(sql)) return [];
  throw new Error(`The comparison does not know this statement: ${sql}`);
}

const ofEntities = await partsMadeBy(async (runner) => {
  for (const entity of dataSource.entityMetadatas) {
    const table = Table.create(entity, dataSource.driver);
    table.foreignKeys = entity.foreignKeys.map((key) => TableForeignKey.create(key, dataSource.driver));
    await runner.createTable(table);
  }
});
const ofMigrations = await partsMadeBy(async (runner) => {
  const timestampOf = (migration) => Number(migration.constructor.name.slice(-13));
  for (const migration of dataSource.migrations.toSorted((a, b) => timestampOf(a) - timestampOf(b)))
    await migration.up(runner);
});

/** Entities spell out what is the default for a foreign key, and PostgreSQL has two names for some types. */
function plain(part) {
  const short = part.replace(' ON DELETE NO ACTION ON UPDATE NO ACTION', '');
  if (dataSource.options.type !== 'postgres') return short;
  return short.replace('" character varying', '" varchar').replace('" integer', '" int');
}

const entities = ofEntities.map(plain);
const migrations = ofMigrations.map(plain);
console.log(
  JSON.stringify({
    onlyInEntities: entities.filter((part) => !migrations.includes(part)),
    onlyInMigrations: migrations.filter((part) => !entities.includes(part)),
  }),
);
