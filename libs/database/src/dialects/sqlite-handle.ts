// Reader threads load this file, so it imports nothing of the application.
import { createRequire } from 'node:module';
import type { Row } from '../table.js';

export interface Prepared {
  reader: boolean;
  all(values: unknown[]): Row[];
  run(values: unknown[]): { changes: number; lastInsertRowid: unknown };
}

/** The part of a `better-sqlite3` connection that is used here. */
export interface Handle {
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

export function openFile(path: string): Handle {
  const Sqlite = createRequire(import.meta.url)('better-sqlite3') as new (path: string, options: object) => Handle;
  return new Sqlite(path, { fileMustExist: true });
}

/** Opens another connection to an open database. Deriving a key is slow, so the right key is applied only once. */
export function openToRead(path: string, keys: string[]): Handle {
  for (const key of [...keys, undefined]) {
    const connection = openFile(path);
    if (key !== undefined) applyKey(connection, key);
    // Unlike a read-only connection, this one can still run a checkpoint.
    connection.pragma('query_only = ON');
    if (isReadable(connection)) return connection;
    connection.close();
  }
  throw new Error('The embedded database opens with none of its keys.');
}

export function applyKey(connection: Handle, key: string): void {
  connection.key(Buffer.from(key));
  // Temporary files are not encrypted.
  connection.pragma('temp_store = MEMORY');
}

export function isReadable(connection: Handle): boolean {
  try {
    connection.pragma('schema_version');
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === 'SQLITE_NOTADB') return false;
    throw error;
  }
}
