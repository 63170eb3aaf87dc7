import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { countPendingMigrations, isDatabaseInUse, openDatabase } from '#database';
import { DATA_FILES, DATABASE_FILE, dataFile, KEY_FILES, type Settings, SetupError } from '#platform';
import { copyPrivately, explained, requireEmbedded } from '../backup/files.js';
import { unsealInPlace } from '../backup/key-files.js';
import { digestOf, type Manifest, readManifest } from '../backup/manifest.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

/** Nothing in the data folder is touched until a copy of the backup has passed every check, and nothing is deleted. */
export async function restore(path: string, flags: { sandbox?: boolean; replace?: boolean }): Promise<void> {
  const settings = settingsFor(flags);
  const folder = resolve(path);
  requireEmbedded(settings);
  await explained('The restore failed', async () => {
    const manifest = readManifest(folder);
    const draftName = dataFile(settings, 'restoring-');
    if (realpathSync(folder) === realpathSync(settings.dataDir))
      throw new SetupError('RAI_DATA_DIR is the backup itself. Name another folder to restore into.');
    requireRoom(settings, flags.replace);
    const draft = mkdtempSync(draftName);
    try {
      await copyChecked(folder, draft, manifest);
      await requireUsable({ ...settings, dataDir: draft }, manifest);
      for (const name of KEY_FILES.filter((one) => manifest.format === 2 && one in manifest.sha256))
        unsealInPlace(join(draft, name), settings.databaseKeys);
      // The folder is checked again, as a server may have started during a long copy.
      setAside(settings, requireRoom(settings, flags.replace));
      // The database comes last, so that it is never there without its keys.
      for (const name of [...KEY_FILES, DATABASE_FILE].filter((one) => one in manifest.sha256))
        renameSync(join(draft, name), join(settings.dataDir, name));
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
    console.log(`Restored ${settings.dataDir} to ${manifest.taken_at}.`);
    if (manifest.needs.length > 0) console.log(`Give the server the same ${manifest.needs.join(', ')} as then.`);
    console.log('Check it with rai doctor and rai audit verify.');
  });
}

/** Returns the files that are in the way. A leftover journal would be replayed into the restored database. */
function requireRoom({ dataDir }: Settings, mayReplace = false): string[] {
  if (isDatabaseInUse(join(dataDir, DATABASE_FILE)))
    throw new SetupError(`The database in ${dataDir} is in use. Stop the server and its workers first.`);
  const present = DATA_FILES.filter((name) => existsSync(join(dataDir, name)));
  if (present.length > 0 && !mayReplace)
    throw new SetupError(
      `${dataDir} has data already (${present.join(', ')}). Add --replace to set it aside, or use another RAI_DATA_DIR.`,
    );
  return present;
}

async function copyChecked(folder: string, draft: string, { sha256 }: Manifest): Promise<void> {
  for (const [name, digest] of Object.entries(sha256)) {
    if (!existsSync(join(folder, name))) throw new SetupError(`The backup is damaged: ${name} is missing.`);
    copyPrivately(join(folder, name), join(draft, name));
    if ((await digestOf(join(draft, name))) !== digest)
      throw new SetupError(`The backup is damaged: ${name} does not match its checksum.`);
  }
}

/** Checks that a key opens the database, and that it is not from a newer release. */
async function requireUsable(settings: Settings, { needs }: Manifest): Promise<void> {
  const database = await openDatabase(settings, 'inspect').catch((error: unknown) => {
    if (!needs.includes('RAI_DATABASE_KEY')) throw error;
    throw new SetupError('The backup is encrypted. Set RAI_DATABASE_KEY to the key that it was taken under.');
  });
  await countPendingMigrations(database).finally(() => database.close());
}

function setAside({ dataDir }: Settings, names: string[]): void {
  if (names.length === 0) return;
  const aside = join(dataDir, `replaced-${new Date().toISOString().replace(/[-:.]/g, '')}`);
  mkdirSync(aside, { mode: 0o700 });
  for (const name of names) renameSync(join(dataDir, name), join(aside, name));
  console.log(`The former data is in ${aside}. Delete it when you no longer need it.`);
}
