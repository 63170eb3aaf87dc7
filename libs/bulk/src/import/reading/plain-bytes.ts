import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

type Bytes = AsyncIterable<Buffer>;

/** The rest of a file cannot be read, and would not be on another try. */
export class Unreadable extends Error {}

const ZIP = 'PK\x03\x04';

/** A file as UTF-8, whether it is gzipped, has a byte-order mark or is UTF-16. Its content tells, not its name. */
export async function* plainBytes(source: Bytes): Bytes {
  const [magic, whole] = await peek(source);
  const [head, text] = magic[0] === 0x1f && magic[1] === 0x8b ? await peek(gunzipped(whole)) : [magic, whole];
  if (head.toString('latin1') === ZIP) throw new Unreadable('The file is a ZIP archive. Unpack it, or use gzip.');
  const encoding = wideEncodingOf(head);
  yield* encoding ? transcoded(text, encoding) : text;
}

/** JSON starts with an ASCII character, so a zero byte gives UTF-16 away even without a mark. */
function wideEncodingOf([first, second, third, fourth]: Buffer): string | undefined {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0))
    throw new Unreadable('The file is not text, or is UTF-32. Save it as UTF-8.');
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : undefined;
}

/** The first four bytes, and everything. */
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

async function* transcoded(source: Bytes, encoding: string): Bytes {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new Unreadable('The file is not valid UTF-16.');
    }
  };
  for await (const chunk of source) yield decode(chunk);
  yield decode();
}
