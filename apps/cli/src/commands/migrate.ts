import { migrate, openDatabase } from '#database';
import { readSettings } from '#platform';

export async function migrateDatabase(): Promise<void> {
  const database = await openDatabase(readSettings(process.env));
  const applied = await migrate(database).finally(() => database.close());
  for (const name of applied) console.log(`Applied ${name}.`);
  console.log('The database is up to date.');
}
