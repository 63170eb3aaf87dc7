import { createReadStream } from 'node:fs';
import { open, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { SetupError } from '#platform';
import { type Decoder, decoderFor } from '#text';
import type { Seal } from '../chain/chain.entity.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import type { Archive } from './archive.entity.js';

// An archive is gzipped NDJSON: its record, then each seal followed by its events, as the tables held them.

/** `indexed` has the residents that the index listed for the event, if those were not its own. */
export type Line = { archive: Archive } | { seal: Seal } | { event: AuditEvent; indexed?: string };

export class DamagedArchive extends Error {}

const NAME = /^audit-(\d{10})\.ndjson\.gz$/;

const text = z.string();
const whole = z.int();
const optional = text.nullable();
const signature = { key_id: text, mac: text };

/** The schema is strict, as no MAC would cover an added field. */
const LINE: z.ZodType<Line> = z.union([
  z.strictObject({
    event: z.strictObject({
      id: text,
      occurred_at: whole,
      request_id: text,
      user_id: optional,
      client_id: optional,
      ip: optional,
      method: optional,
      route: optional,
      action: text,
      resource_type: optional,
      resource_id: optional,
      resident_ids: text,
      changed_fields: text,
      outcome: text,
      status: whole.nullable(),
      purpose: optional,
      detail: optional,
      alert: optional,
      ...signature,
    }),
    indexed: text.optional(),
  }),
  z.strictObject({ seal: z.strictObject({ position: whole, sealed_at: whole, event_ids: text, ...signature }) }),
  z.strictObject({
    archive: z.strictObject({
      first_position: whole,
      last_position: whole,
      previous_mac: optional,
      last_mac: text,
      events: whole,
      last_event_at: whole,
      archived_at: whole,
      ...signature,
    }),
  }),
]);

export function archivePath(folder: string, firstPosition: number): string {
  return join(folder, `audit-${String(firstPosition).padStart(10, '0')}.ndjson.gz`);
}

/** The first position of each archive in a folder, in order. */
export async function archivesIn(folder: string): Promise<number[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw new SetupError(`The archives' folder cannot be read: ${String(error)}`);
  });
  return names.sort().flatMap((name) => (NAME.test(name) ? Number(NAME.exec(name)?.[1]) : []));
}

/** Resolves once the file is on disk. */
export function writeLines(path: string, batches: AsyncIterable<Line[]>): Promise<void> {
  return pipeline(
    async function* () {
      for await (const lines of batches) yield lines.map((line) => `${JSON.stringify(line)}\n`).join('');
    },
    createGzip(),
    (bytes: AsyncIterable<Buffer>) => writeFile(path, bytes, { flag: 'wx', mode: 0o600, flush: true }),
  );
}

export async function* readLines(path: string): AsyncIterable<Line> {
  // An error in either stream ends the last one, and so the loop.
  const input = connect(createReadStream(path), createGunzip(), () => undefined);
  let number = 0;
  try {
    for await (const line of linesIn(input)) {
      number++;
      yield LINE.parse(JSON.parse(line));
    }
  } catch (error) {
    if (error instanceof DamagedArchive) throw error;
    if (error instanceof SyntaxError || error instanceof z.ZodError)
      throw new DamagedArchive(`line ${number} is malformed`);
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? new DamagedArchive(message) : new SetupError(`${path} cannot be read: ${message}`);
  } finally {
    input.destroy();
  }
}

/** `readline` is avoided: in Node.js 24 it also ends a line at U+2028, which JSON leaves unescaped. */
async function* linesIn(parts: AsyncIterable<Buffer>): AsyncIterable<string> {
  let decoder: Decoder | undefined;
  let rest = '';
  for await (const part of parts) {
    decoder ??= decoderFor(part, { refusal: () => new DamagedArchive('its text is not valid UTF-8') });
    const lines = (rest + decoder.decode(part)).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
  rest += decoder?.decode() ?? '';
  if (rest) yield rest;
}

/** Makes a new name in the folder survive a power cut. Windows cannot open a folder. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}
