import { accessSync, chmodSync, constants, mkdirSync, type PathLike, statSync } from 'node:fs';
import { join } from 'node:path';
import { SetupError } from '../errors.js';
import type { Settings } from './settings.js';

export const DATABASE_FILE = 'rai.sqlite';
export const PENDING_FILE = 'rai-pending.sqlite';
export const KEY_FILES = ['keys', 'audit.key'] as const;
/** The embedded database with its journals, and the generated keys. */
export const DATA_FILES = [
  ...[DATABASE_FILE, PENDING_FILE].flatMap((name) => ['', '-wal', '-shm', '-journal'].map((ending) => name + ending)),
  ...KEY_FILES,
];

/** Returns the path of a file in the data folder, which is created on first use with owner-only access. */
export function dataFile({ dataDir }: Settings, name: string): string {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    accessSync(dataDir, constants.W_OK);
  } catch (error) {
    throw new SetupError(`RAI_DATA_DIR must be a folder that can be written: ${String(error)}`);
  }
  return join(dataDir, name);
}

/** Whether a file or folder exists and its mode gives access to anyone but its owner. Windows has no such modes. */
export function isOpenToOthers(path: PathLike): boolean {
  const stats = process.platform === 'win32' ? undefined : statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && (stats.isFile() || stats.isDirectory()) && (stats.mode & 0o077) !== 0;
}

export function closeToOthers(path: PathLike): void {
  try {
    if (isOpenToOthers(path)) chmodSync(path, statSync(path).mode & 0o700);
  } catch (error) {
    // The file belongs to another user, is on a volume without modes, or was a journal that has just been deleted.
    if (!['EPERM', 'ENOTSUP', 'EROFS', 'ENOENT'].includes(String((error as NodeJS.ErrnoException).code))) throw error;
  }
}
