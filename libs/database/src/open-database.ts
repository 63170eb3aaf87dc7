import { join } from 'node:path';
import { MigrationExecutor, type QueryRunner } from 'typeorm';
import { closeToOthers, DATA_FILES, type Settings, SetupError } from '#platform';
import { createDataSource } from './data-source.js';
import { Database } from './database.js';
import type { Advice } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';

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
export function migrate(database: Database): Promise<string[]> {
  const apply = async (runner: QueryRunner): Promise<string[]> => {
    await database.lock('migrations');
    const executor = new MigrationExecutor(database.dataSource, runner);
    executor.transaction = 'none';
    await refuseNewerSchema(executor, database);
    return (await executor.executePendingMigrations()).map(({ name }) => name);
  };
  return database.transaction(() => database.withoutDeadline(apply));
}

export function countPendingMigrations(database: Database): Promise<number> {
  return database.run(async (_, runner) => {
    const executor = new MigrationExecutor(database.dataSource, runner);
    await refuseNewerSchema(executor, database);
    return (await executor.getPendingMigrations()).length;
  });
}

/** For commands that must not change the schema. */
export async function requireMigrated(database: Database): Promise<void> {
  if ((await countPendingMigrations(database)) > 0)
    throw new SetupError('The database is empty or out of date. Check the settings, or run rai migrate.');
}

export function databaseAdvice(database: Database): Promise<Advice | undefined> {
  const dialect = dialectOf(database.dataSource);
  return database.run(async (_, runner) => dialect.advice?.(runner));
}

async function refuseNewerSchema(executor: MigrationExecutor, { dataSource }: Database): Promise<void> {
  const known = new Set(dataSource.migrations.map((migration) => migration.constructor.name));
  const unknown = (await executor.getExecutedMigrations()).find(({ name }) => !known.has(name));
  if (unknown) {
    throw new SetupError(`The database was migrated by a newer release (${unknown.name}). Run that release or later.`);
  }
}
