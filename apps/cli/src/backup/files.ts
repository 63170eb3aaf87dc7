import { chmodSync, closeSync, constants, copyFileSync, fsyncSync, openSync } from 'node:fs';
import { type Settings, SetupError } from '#platform';

export function requireEmbedded({ databaseUrl }: Settings): void {
  if (databaseUrl)
    throw new SetupError(
      "This is for the embedded database, but DATABASE_URL is set. Use that server's tools: see docs/operations.md.",
    );
}

/** Copies a file with owner-only access, and never overwrites another. */
export function copyPrivately(from: string, to: string): void {
  copyFileSync(from, to, constants.COPYFILE_EXCL);
  chmodSync(to, 0o600);
  flush(to);
}

export function flush(path: string): void {
  const file = openSync(path, 'r+');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** The operator must fix a full disk or a missing permission, so these get a message and no stack. */
export async function explained(failure: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw /^(E[A-Z]+$|SQLITE_)/.test(code ?? '') ? new SetupError(`${failure}: ${message}`) : error;
  }
}
