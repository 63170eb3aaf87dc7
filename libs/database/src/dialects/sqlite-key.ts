import { createRequire } from 'node:module';
import { SetupError } from '#platform';
import type { Row } from '../table.js';

const NO_KEY_FITS = 'No key in RAI_DATABASE_KEY opens the embedded database.';

export interface Prepared {
  reader: boolean;
  all(values: unknown[]): Row[];
  run(values: unknown[]): { changes: number; lastInsertRowid: unknown };
}

export interface Connection {
  name: string;
  memory: boolean;
  inTransaction: boolean;
  pragma(statement: string, options?: { simple: true }): unknown;
  prepare(sql: string): Prepared;
  function(name: string, body: () => unknown): unknown;
  key(key: Buffer): unknown;
  rekey(key: Buffer): unknown;
  close(): unknown;
}

export function openFile(path: string): Connection {
  const Sqlite = createRequire(import.meta.url)('better-sqlite3') as new (path: string, options: object) => Connection;
  return new Sqlite(path, { fileMustExist: true });
}

/** One more connection to a database that is open. Deriving a key is slow, so the one that fits is tried only once. */
export function openToRead(path: string, keys: string[]): Connection {
  for (const key of [...keys, undefined]) {
    const connection = openFile(path);
    if (key !== undefined) applyKey(connection, key);
    // Unlike a read-only connection, this one can still run a checkpoint.
    connection.pragma('query_only = ON');
    if (isReadable(connection)) return connection;
    connection.close();
  }
  throw new SetupError(NO_KEY_FITS);
}

/** Opens the file with the first key. One that is in the clear, or under a later key, is rewritten first. */
export function unlock(connection: Connection, [current, ...former]: string[]): void {
  if (current === undefined) {
    if (isReadable(connection)) return;
    throw new SetupError('The embedded database is encrypted or damaged. Set RAI_DATABASE_KEY to its key.');
  }
  if (!withKey(connection, current, () => undefined)) {
    const isRewritten = [undefined, ...former].some((key) =>
      withKey(connection, key, (other) => rekey(other, current)),
    );
    if (!isRewritten) throw new SetupError(NO_KEY_FITS);
  }
  applyKey(connection, current);
}

function applyKey(connection: Connection, key: string): void {
  connection.key(Buffer.from(key));
  // Temporary files are not encrypted.
  connection.pragma('temp_store = MEMORY');
}

/** Opens the file with whichever key it has now, and gives that. */
export function unlockAsItIs(connection: Connection, keys: string[]): string | undefined {
  const key = keys.find((one) => withKey(connection, one, () => undefined));
  if (key === undefined && keys.length > 0 && !isReadable(connection)) throw new SetupError(NO_KEY_FITS);
  unlock(connection, key === undefined ? [] : [key]);
  return key;
}

/** On a connection of its own, as one that has been given a wrong key takes no other. */
function withKey(like: Connection, key: string | undefined, work: (connection: Connection) => void): boolean {
  const connection = new (like.constructor as new (name: string) => Connection)(like.name);
  try {
    if (key !== undefined) connection.key(Buffer.from(key));
    if (!isReadable(connection)) return false;
    work(connection);
    return true;
  } finally {
    connection.close();
  }
}

function rekey(connection: Connection, key: string): void {
  try {
    // It needs a rollback journal, which also makes it all or nothing.
    connection.pragma('journal_mode = DELETE');
  } catch {
    throw new SetupError(
      'The embedded database cannot get a new RAI_DATABASE_KEY while it is in use. Stop the server.',
    );
  }
  connection.rekey(Buffer.from(key));
}

function isReadable(connection: Connection): boolean {
  try {
    connection.pragma('schema_version');
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === 'SQLITE_NOTADB') return false;
    throw error;
  }
}
