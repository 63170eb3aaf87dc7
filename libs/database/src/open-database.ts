import { join } from 'node:path';
import { type DataSource, MigrationExecutor } from 'typeorm';
import { closeToOthers, DATA_FILES, type Settings, SetupError } from '#platform';
import { createDataSource } from './data-source.js';
import { Database } from './database.js';
import type { Advice } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';

const LAST_OF_RELEASE_1 = 'MergedLinks1797700001700';

/** Only release 1 has the steps that bring up to date what earlier builds stored. */
export class OlderDatabase extends SetupError {
  constructor() {
    super('The database is older than release 1. Start release 1 on it once and stop it, or use an empty database.');
  }
}

/** @param purpose With `inspect`, an embedded database is neither created nor given a new key. */
export async function openDatabase(settings: Settings, purpose?: 'inspect'): Promise<Database> {
  const dataSource = await createDataSource(settings, purpose);
  try {
    // The folder itself may hold other things, so its mode is left alone.
    if (purpose !== 'inspect') for (const name of DATA_FILES) closeToOthers(join(settings.dataDir, name));
    return new Database(await dataSource.initialize());
  } catch (error) {
    if (error instanceof SetupError) throw error;
    const source = settings.databaseUrl ? 'DATABASE_URL names' : 'RAI_DATA_DIR holds';
    const { message, code } = error as { message?: string; code?: string };
    throw new SetupError(`${source} a database that cannot be opened: ${message === '' ? code : message}`);
  }
}

/** Applies pending migrations, all or none, and gives their names. Instances that start together take turns. */
export async function migrate({ dataSource }: Database): Promise<string[]> {
  const runner = dataSource.createQueryRunner();
  const executor = new MigrationExecutor(dataSource, runner);
  executor.transaction = 'none';
  const apply = async (): Promise<string[]> => {
    await refuseUnknownSchema(executor, dataSource);
    return (await executor.executePendingMigrations()).map(({ name }) => name);
  };
  return dialectOf(dataSource)
    .migrating(runner, apply)
    .finally(() => runner.release());
}

export async function countPendingMigrations({ dataSource }: Database): Promise<number> {
  const executor = new MigrationExecutor(dataSource);
  await refuseUnknownSchema(executor, dataSource);
  return (await executor.getPendingMigrations()).length;
}

/** Refuses a database with pending migrations, for commands that must not change the schema. */
export async function requireMigrated(database: Database): Promise<void> {
  if ((await countPendingMigrations(database)) > 0)
    throw new SetupError('The database is empty or out of date. Check the settings, or run rai migrate.');
}

export async function databaseAdvice(database: Database): Promise<Advice | undefined> {
  return dialectOf(database.dataSource).advice?.((sql) => database.select({ sql }));
}

async function refuseUnknownSchema(executor: MigrationExecutor, dataSource: DataSource): Promise<void> {
  const known = new Set(dataSource.migrations.map((migration) => migration.constructor.name));
  const applied = (await executor.getExecutedMigrations()).map(({ name }) => name);
  if (applied.length > 0 && !applied.includes(LAST_OF_RELEASE_1)) throw new OlderDatabase();
  const unknown = applied.find((name) => !known.has(name));
  if (unknown) {
    throw new SetupError(`The database was migrated by a newer release (${unknown}). Run that release or later.`);
  }
}
