import { SetupError } from '#platform';
import { applyKey, type Handle, isReadable } from './sqlite-handle.js';

const NO_KEY_FITS = 'No key in RAI_DATABASE_KEY opens the embedded database.';

/** Opens the file with the first key. One that is in the clear, or under a later key, is rewritten first. */
export function unlock(connection: Handle, [current, ...former]: string[]): void {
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

/** Opens the file with whichever key it has now, and gives that. */
export function unlockAsItIs(connection: Handle, keys: string[]): string | undefined {
  const key = keys.find((one) => withKey(connection, one, () => undefined));
  if (key === undefined && keys.length > 0 && !isReadable(connection)) throw new SetupError(NO_KEY_FITS);
  unlock(connection, key === undefined ? [] : [key]);
  return key;
}

/** Tries a key on a new connection, because a connection that was given a wrong key accepts no other. */
function withKey(like: Handle, key: string | undefined, work: (connection: Handle) => void): boolean {
  const connection = new (like.constructor as new (name: string) => Handle)(like.name);
  try {
    if (key !== undefined) connection.key(Buffer.from(key));
    if (!isReadable(connection)) return false;
    work(connection);
    return true;
  } finally {
    connection.close();
  }
}

function rekey(connection: Handle, key: string): void {
  try {
    // Changing the key needs a rollback journal, which also makes the change atomic.
    connection.pragma('journal_mode = DELETE');
  } catch {
    throw new SetupError(
      'The embedded database cannot get a new RAI_DATABASE_KEY while it is in use. Stop the server.',
    );
  }
  connection.rekey(Buffer.from(key));
}
