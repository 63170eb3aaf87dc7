import { type Database, openDatabase } from '#database';
import type { Settings } from '#platform';

export async function withDatabase<T>(settings: Settings, work: (database: Database) => Promise<T>): Promise<T> {
  const database = await openDatabase(settings);
  return work(database).finally(() => database.close());
}
