import { existsSync, linkSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { decodeText } from '#text';
import { SetupError } from '../errors.js';
import { randomSecret } from './secrets.js';

/** The file has one key on each line. */
export function readKeyFile(path: string): string[] {
  return decodeText(readFileSync(path), { refusal: (problem) => new SetupError(`${path} ${problem}`) })
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** A rename is atomic, so a crash cannot lose the old keys. */
export function prependKey(path: string, key: string): void {
  const draft = `${path}.${randomSecret()}`;
  writeFileSync(draft, [key, ...readKeyFile(path), ''].join('\n'), { mode: 0o600, flush: true });
  renameSync(draft, path);
}

/** Creating a link is atomic, so instances that start together agree on one key. */
export function createKeyFile(path: string, key = randomSecret()): void {
  const draft = `${path}.${randomSecret()}`;
  writeFileSync(draft, `${key}\n`, { mode: 0o600, flush: true });
  try {
    linkSync(draft, path);
  } catch (error) {
    // Some shared folders have no hard links.
    if (!existsSync(path)) writeFileSync(path, readFileSync(draft), { mode: 0o600, flag: 'wx', flush: true });
    else if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
}
