import { migrate } from '#database';
import { readSettings } from '#platform';
import { withDatabase } from '../with-database.js';

export async function migrateDatabase(): Promise<void> {
  const applied = await withDatabase(readSettings(process.env), migrate);
  for (const name of applied) console.log(`Applied ${name}.`);
  console.log('The database is up to date.');
}
