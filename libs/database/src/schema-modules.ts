import { readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** Finds entities or migrations by their file names, so a new module need not be added to a list. */
export function schemaModules(kind: 'entity' | 'migration'): Promise<object[]> {
  const libs = fileURLToPath(new URL('../..', import.meta.url));
  // The server runs compiled files, and service tests run the source.
  const suffix = `.${kind}${extname(import.meta.url)}`;
  const files = readdirSync(libs, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith(suffix));
  return Promise.all(files.map((file) => import(pathToFileURL(join(libs, file)).href) as Promise<object>));
}
