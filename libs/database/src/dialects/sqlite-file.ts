import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASE_FILE, dataFile, type Settings, SetupError } from '#platform';
import { type Handle, openFile } from './sqlite-handle.js';
import { unlockAsItIs } from './sqlite-key.js';

/** SQLite would make the file readable by everyone. It gives the journals the file's own mode. */
export function privateDatabaseFile(settings: Settings): string {
  const path = dataFile(settings, DATABASE_FILE);
  if (!existsSync(path)) writeFileSync(path, '', { mode: 0o600, flag: 'a' });
  return path;
}

export function existingDatabaseFile({ dataDir }: Settings): string {
  const path = join(dataDir, DATABASE_FILE);
  if (!existsSync(path))
    throw new SetupError(`There is no database in ${dataDir}. Check RAI_DATA_DIR, or run rai serve.`);
  return path;
}

/** Copies one moment of the database into an empty file, under the same key. It only reads, so writers go on. */
export function snapshotDatabase(settings: Settings, target: string): { key: string | undefined } {
  const key = withFile(existingDatabaseFile(settings), (connection) => {
    const fitting = unlockAsItIs(connection, settings.databaseKeys);
    connection.prepare('VACUUM INTO ?').run([target]);
    return fitting;
  });
  const verdict = withFile(target, (connection) => {
    unlockAsItIs(connection, settings.databaseKeys);
    return String(connection.pragma('integrity_check(1)', { simple: true }));
  });
  if (verdict !== 'ok') throw new SetupError(`The copy of the database is damaged: ${verdict}`);
  return { key };
}

/** Every open connection holds a shared lock, which a crash cannot leave behind and which needs no key to meet. */
export function isDatabaseInUse(path: string): boolean {
  if (!existsSync(path)) return false;
  try {
    withFile(path, (connection) => {
      connection.pragma('busy_timeout = 0');
      connection.pragma('locking_mode = EXCLUSIVE');
      connection.prepare('BEGIN EXCLUSIVE').run([]);
    });
    return false;
  } catch (error) {
    const code = String((error as { code?: string }).code);
    if (/^SQLITE_(BUSY|NOTADB|CORRUPT)/.test(code)) return code.startsWith('SQLITE_BUSY');
    throw error;
  }
}

function withFile<T>(path: string, work: (connection: Handle) => T): T {
  const connection = openFile(path);
  try {
    return work(connection);
  } finally {
    connection.close();
  }
}
