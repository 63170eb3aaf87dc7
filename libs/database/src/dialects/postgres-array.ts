import type { TableColumn } from '../table.js';

const OIDS = { text: 25, int: 23, bigint: 20, boolean: 16 };
const WIDTHS = { text: 0, int: 4, bigint: 8, boolean: 1 };
const HEAD_BYTES = 20;

/** An array in PostgreSQL's binary form. As text, every quote in every resource would be escaped here and parsed there. */
export function binaryArray(type: TableColumn['type'], values: unknown[]): Buffer {
  let size = HEAD_BYTES + (4 + WIDTHS[type]) * values.length;
  if (type === 'text') for (const value of values) size += value === null ? 0 : Buffer.byteLength(value as string);
  const bytes = Buffer.allocUnsafe(size);
  // One dimension, whether it has nulls, the type, the length and the first index.
  [1, Number(values.includes(null)), OIDS[type], values.length, 1].forEach((number, index) =>
    bytes.writeInt32BE(number, 4 * index),
  );
  let at = HEAD_BYTES;
  for (const value of values) {
    const length = value === null ? -1 : write(bytes, at + 4, type, value);
    bytes.writeInt32BE(length, at);
    at += 4 + Math.max(0, length);
  }
  return bytes.subarray(0, at);
}

function write(bytes: Buffer, at: number, type: TableColumn['type'], value: unknown): number {
  if (type === 'text') return bytes.write(value as string, at);
  const number = Number(value);
  if (!Number.isInteger(number) || Math.abs(number) >= 2 ** 63)
    throw new TypeError('A column of whole numbers was given something else.');
  if (type === 'boolean') bytes[at] = number;
  else if (type === 'int') bytes.writeInt32BE(number, at);
  else {
    const high = Math.floor(number / 2 ** 32);
    bytes.writeInt32BE(high, at);
    bytes.writeUInt32BE(number - high * 2 ** 32, at + 4);
  }
  return WIDTHS[type];
}
