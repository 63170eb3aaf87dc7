import { readFileSync, statSync } from 'node:fs';
import { ConversionError } from '#mapper';
import { SetupError } from '#platform';
import { decodeText } from '#text';

export function readInput(file: string, maxBytes: number): Buffer {
  const stats = statSync(file);
  if (stats.isDirectory()) throw new SetupError(`${file} is a folder. Name one file.`);
  if (stats.size > maxBytes) throw new SetupError(`${file} is over ${maxBytes} bytes. Split it.`);
  return readFileSync(file);
}

export function readText(path: string): string {
  return decodeText(readFileSync(path), { refusal: (problem) => new SetupError(`${path} ${problem}`) });
}

/** A file that cannot be read or decoded is the operator's to mend, so it gets a message and no stack. */
export function asSetupError(error: unknown): unknown {
  const { code, path, message } = error as NodeJS.ErrnoException;
  if (error instanceof ConversionError) return new SetupError(message);
  return path ? new SetupError(`Cannot read ${path}: ${code}.`) : error;
}
