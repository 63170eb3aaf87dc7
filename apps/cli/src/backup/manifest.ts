import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import { DATABASE_FILE, SetupError } from '#platform';
import { readText } from '../input-file.js';

/** The manifest is written last, so a backup that was cut short has none. */
export const MANIFEST_FILE = 'manifest.json';

const manifest = z.object({
  /** In format 2 the key files are sealed with the database's key. */
  format: z.literal([1, 2]),
  version: z.string(),
  taken_at: z.iso.datetime(),
  /** The settings that held keys, which a backup never copies. */
  needs: z.array(z.enum(['RAI_DATABASE_KEY', 'RAI_KEYS', 'RAI_AUDIT_KEY'])),
  // Only these names are allowed, so that a manifest cannot lead outside its folder.
  sha256: z.strictObject({
    [DATABASE_FILE]: z.string(),
    keys: z.string().optional(),
    'audit.key': z.string().optional(),
  }),
});

export type Manifest = z.infer<typeof manifest>;

export function readManifest(folder: string): Manifest {
  const path = join(folder, MANIFEST_FILE);
  if (!existsSync(path)) throw new SetupError(`${folder} is not a finished backup: it has no ${MANIFEST_FILE}.`);
  const text = readText(path);
  try {
    return manifest.parse(JSON.parse(text));
  } catch {
    throw new SetupError(`The backup is damaged, or from a newer release: its ${MANIFEST_FILE} is not understood.`);
  }
}

export async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash);
  return hash.digest('hex');
}
