import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { openWith, sealWith, SetupError } from '#platform';

// In the clear, the key files of an encrypted backup would let whoever finds it forge the live site's audit log.

const purposeOf = (path: string): string => `backup of ${basename(path)}`;

export function copySealed(from: string, to: string, databaseKey: string): void {
  writeFileSync(to, sealWith(databaseKey, readFileSync(from), purposeOf(to)), { mode: 0o600, flag: 'wx', flush: true });
}

export function unsealInPlace(path: string, databaseKeys: string[]): void {
  const plain = openWith(databaseKeys, readFileSync(path), purposeOf(path));
  if (!plain) throw new SetupError(`No key in RAI_DATABASE_KEY opens the backup's ${basename(path)}.`);
  writeFileSync(path, plain, { flush: true });
}
