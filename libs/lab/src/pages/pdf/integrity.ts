import { createInflate, createInflateRaw } from 'node:zlib';
import { MAX_INFLATED_BYTES, MAX_STREAM_BYTES } from '../limits.js';
import { Unreadable } from '../page.js';

const LONGEST_DICTIONARY = 2048;
const MAX_STREAMS = 50_000;

/** PDFium shows what it can of a truncated or corrupt file, which would lose rows silently. */
export function checkEnding(bytes: Buffer): void {
  const end = bytes.lastIndexOf('%%EOF');
  if (end < 0 || bytes.includes(' obj', end)) throw new Unreadable('damaged', 'The PDF is cut short. Send it again.');
}

/** Inflates each compressed stream, keeping nothing, to check its checksum and size. */
export async function checkStreams(bytes: Buffer): Promise<void> {
  let left = MAX_INFLATED_BYTES;
  let count = 0;
  for (const { dictionary, data } of streamsOf(bytes)) {
    if (++count > MAX_STREAMS) throw new Unreadable('limit', 'The PDF has too many parts to be read.');
    if (data.length < 6 || !/\/Filter\s*\[?\s*\/FlateDecode/.test(dictionary)) continue;
    const isDrawing = !/\/(?:Image|EmbeddedFile|Length1)\b/.test(dictionary);
    left -= await inflatedSize(data, isDrawing ? Math.min(left, MAX_STREAM_BYTES) : left);
  }
}

function* streamsOf(bytes: Buffer): Iterable<{ dictionary: string; data: Buffer }> {
  for (let at = bytes.indexOf('stream'); at >= 0; at = bytes.indexOf('stream', at + 6)) {
    const lineEnd = /^ ?(?:\r\n|\n|\r)/.exec(bytes.toString('latin1', at + 6, at + 9))?.[0];
    if (!lineEnd || !/>>\s*$/.test(bytes.toString('latin1', Math.max(0, at - 12), at))) continue;
    const before = bytes.toString('latin1', Math.max(0, at - LONGEST_DICTIONARY), at);
    const start = at + 6 + lineEnd.length;
    const end = bytes.indexOf('endstream', start);
    if (end < 0) throw corrupt();
    yield { dictionary: before.slice(before.lastIndexOf(' obj') + 1), data: bytes.subarray(start, end) };
    at = end + 3;
  }
}

async function inflatedSize(data: Buffer, most: number, hasSum = true): Promise<number> {
  const inflater = hasSum ? createInflate({ chunkSize: 2 ** 17 }).end(data) : createInflateRaw().end(data.subarray(2));
  let size = 0;
  try {
    for await (const chunk of inflater) if ((size += (chunk as Buffer).length) > most) break;
  } catch (error) {
    // Some printers leave out the checksum.
    if (hasSum && (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR') return inflatedSize(data, most, false);
    throw corrupt();
  }
  if (size > most) throw new Unreadable('limit', 'The PDF is too large to be read once it is decompressed.');
  return size;
}

function corrupt(): Unreadable {
  return new Unreadable('damaged', 'The PDF is damaged: part of its content cannot be decoded. Send it again.');
}
