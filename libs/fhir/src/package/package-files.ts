import { createReadStream } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { ReadEntry } from 'tar';

export class PackageError extends Error {
  override name = 'PackageError';
}

const MEGABYTE = 1024 * 1024;
const MAX_FILE = 50 * MEGABYTE;
const MAX_TOTAL = 500 * MEGABYTE;
const MAX_FILES = 20_000;

export type Visit = (file: string, bytes: Buffer) => void;

/** Checks the declared size, so that a file is refused before it is read or unpacked. */
function limiter(path: string): (file: string, size: number, isRead: boolean) => void {
  let files = 0;
  let total = 0;
  return (file, size, isRead) => {
    if (isRead && size > MAX_FILE)
      throw new PackageError(`${file} in ${path} is larger than ${MAX_FILE / MEGABYTE} MB`);
    if (++files > MAX_FILES) throw new PackageError(`${path} has more than ${MAX_FILES} files`);
    if ((total += size) > MAX_TOTAL) throw new PackageError(`${path} holds more than ${MAX_TOTAL / MEGABYTE} MB`);
  };
}

/** Subfolders hold examples and other renderings, and dot files hold indexes. */
function isContent(name: string): boolean {
  return /^[^./][^/]*\.json$/i.test(name);
}

export async function visitFolder(path: string, visit: Visit): Promise<void> {
  const inner = join(path, 'package');
  const folder = (await stat(inner).catch(() => undefined))?.isDirectory() ? inner : path;
  const admit = limiter(path);
  for (const name of (await readdir(folder)).filter(isContent).sort()) {
    const stats = await stat(join(folder, name));
    if (!stats.isFile()) continue;
    admit(name, stats.size, true);
    visit(name, await readFile(join(folder, name)));
  }
}

/** Reads in memory: nothing is unpacked to disk, so an entry's path can do no harm. */
export async function visitArchive(path: string, visit: Visit): Promise<void> {
  const { Parser } = await import('tar');
  const admit = limiter(path);
  const input = createReadStream(path);
  await new Promise<void>((resolve, reject) => {
    const parser = new Parser({ strict: true });
    const orAbort = (step: () => void): void => {
      try {
        step();
      } catch (error) {
        parser.abort(error as Error);
      }
    };
    parser.on('entry', (entry: ReadEntry) => {
      const name = entry.path.replace(/^(\.\/)?(package\/)?/, '');
      const isRead = entry.type === 'File' && isContent(name);
      orAbort(() => admit(name, entry.size, isRead));
      if (!isRead) return void entry.resume();
      const chunks: Buffer[] = [];
      entry.on('end', () => orAbort(() => visit(name, Buffer.concat(chunks))));
      entry.on('data', (chunk) => chunks.push(chunk));
    });
    parser.on('error', reject).on('end', resolve);
    input.on('error', reject).on('end', () => parser.end());
    input.on('data', (chunk) => parser.write(chunk as Buffer));
  }).finally(() => input.destroy());
}
