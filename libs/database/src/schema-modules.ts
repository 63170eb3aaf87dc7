import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** Found by their file names, so a new module has no list to join. */
export function schemaModules(kind: 'entity' | 'migration'): Promise<object[]> {
  const libs = fileURLToPath(new URL('../..', import.meta.url));
  const files = readdirSync(libs, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith(`.${kind}.js`));
  return Promise.all(files.map((file) => import(pathToFileURL(join(libs, file)).href) as Promise<object>));
}
