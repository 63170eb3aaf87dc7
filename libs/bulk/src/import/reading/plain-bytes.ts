import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { decoderFor } from '#text';

type Bytes = AsyncIterable<Buffer>;

/** The rest of a file cannot be read, and a retry would not help. */
export class Unreadable extends Error {}

const ZIP = 'PK\x03\x04';

/** Yields a file as UTF-8, also if it is gzipped or is UTF-16 with a byte-order mark. The file's name is ignored. */
export async function* plainBytes(source: Bytes): Bytes {
  const [magic, whole] = await peek(source);
  const [head, text] = magic[0] === 0x1f && magic[1] === 0x8b ? await peek(gunzipped(whole)) : [magic, whole];
  if (head.toString('latin1') === ZIP) throw new Unreadable('The file is a ZIP archive. Unpack it, or use gzip.');
  const decoder = decoderFor(head, { refusal: (fault) => new Unreadable(`The file ${fault}`) });
  // UTF-8 is decoded later and a line at a time, so that a bad line fails alone.
  if (decoder.encoding === 'utf-8') yield* text;
  else {
    for await (const chunk of text) yield Buffer.from(decoder.decode(chunk));
    yield Buffer.from(decoder.decode());
  }
}

/** Returns the first four bytes, and a stream that still includes them. */
async function peek(source: Bytes): Promise<[head: Buffer, whole: Bytes]> {
  const rest = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 4) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole(): Bytes {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }
  return [head.subarray(0, 4), whole()];
}

async function* gunzipped(source: Bytes): Bytes {
  try {
    yield* pipeline(
      Readable.from(source, { objectMode: false }),
      createGunzip({ chunkSize: 256 * 1024 }),
      () => undefined,
    );
  } catch (error) {
    const isDamage = String((error as NodeJS.ErrnoException).code).startsWith('Z_');
    throw isDamage ? new Unreadable('The gzip data is damaged or cut short.') : error;
  }
}
