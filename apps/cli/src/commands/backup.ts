import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { existingDatabaseFile, snapshotDatabase } from '#database';
import { DATABASE_FILE, KEY_FILES, type Settings, SetupError, VERSION } from '#platform';
import { copyPrivately, explained, flush, requireEmbedded } from '../backup/files.js';
import { copySealed } from '../backup/key-files.js';
import { digestOf, type Manifest, MANIFEST_FILE } from '../backup/manifest.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

/** A backup does not migrate, so a new release can back up the data of the old one. */
export async function backup(path: string, flags: { sandbox?: boolean }): Promise<void> {
  const settings = settingsFor(flags);
  const folder = resolve(path);
  requireEmbedded(settings);
  existingDatabaseFile(settings);
  await explained('The backup failed', async () => {
    if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).length > 0))
      throw new SetupError(`${folder} exists already. Name a new or empty folder.`);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // The file is created exclusively, so of two backups to one folder only the first writes there or cleans up.
    writeFileSync(join(folder, DATABASE_FILE), '', { mode: 0o600, flag: 'wx' });
    try {
      describe(folder, await fill(folder, settings));
    } catch (error) {
      for (const name of [MANIFEST_FILE, DATABASE_FILE, ...KEY_FILES]) rmSync(join(folder, name), { force: true });
      throw error;
    }
  });
}

async function fill(folder: string, settings: Settings): Promise<Manifest> {
  const taken_at = new Date().toISOString();
  const copy = join(folder, DATABASE_FILE);
  const { key } = snapshotDatabase(settings, copy);
  flush(copy);
  const sha256: Manifest['sha256'] = { [DATABASE_FILE]: await digestOf(copy) };
  // Keys are copied after the database. A rotation meanwhile only adds a key, so they open all that was copied.
  for (const name of KEY_FILES.filter((one) => existsSync(join(settings.dataDir, one)))) {
    if (key) copySealed(join(settings.dataDir, name), join(folder, name), key);
    else copyPrivately(join(settings.dataDir, name), join(folder, name));
    sha256[name] = await digestOf(join(folder, name));
  }
  const needs: Manifest['needs'] = [];
  if (key) needs.push('RAI_DATABASE_KEY');
  // The server may have been given a key that this command was not.
  if (settings.keys.length > 0 || settings.keysFile || !sha256.keys) needs.push('RAI_KEYS');
  if (settings.auditKeys.length > 0 || !sha256['audit.key']) needs.push('RAI_AUDIT_KEY');
  const manifest: Manifest = { format: key ? 2 : 1, version: VERSION, taken_at, needs, sha256 };
  writeFileSync(join(folder, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`, { mode: 0o600, flush: true });
  return manifest;
}

function describe(folder: string, { taken_at, needs, sha256 }: Manifest): void {
  console.log(`Backed up ${Object.keys(sha256).join(', ')} as of ${taken_at} to ${folder}, and checked the copy.`);
  if (needs.length > 0) console.log(`Not in the backup, and needed to use it: ${needs.join(', ')}.`);
  if (!needs.includes('RAI_DATABASE_KEY')) console.log('It is not encrypted. Guard it as you guard the data folder.');
}
