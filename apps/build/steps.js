// What the build's scripts share. They run before anything is installed, so they import only Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

export function sourcesIn(...folders) {
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => /(?<!\.spec)\.(tsx?|js|json|css|html)$/.test(file) && !file.endsWith(join('src', 'schema.ts')))
    .sort();
}

export function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of ['package-lock.json', ...files]) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

/** Runs a step unless the stamp file says that it has already run on the same input. */
export function unlessCurrent(stamp, expected, step) {
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === expected) return;
  step();
  writeFileSync(stamp, expected);
}

export function run(args, env = {}) {
  // Standard output is kept for the server's JSON log.
  const { status } = spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2], env: { ...process.env, ...env } });
  if (status !== 0) process.exit(status ?? 1);
}
