/** The text of one resource or entry, with its position in the import. */
export interface Line {
  source: number;
  /** The line's index among the source's pieces. */
  ordinal: number;
  /** The line number that the report shows. */
  line: number;
  bytes: Buffer;
}

const HEAD_BYTES = 16;

/** Each line is its three numbers and its length, as 32 bits each, and then its bytes. */
export function packLines(lines: Line[]): Buffer {
  const parts = lines.flatMap(({ source, ordinal, line, bytes }) => {
    const head = Buffer.alloc(HEAD_BYTES);
    [source, ordinal, line, bytes.length].forEach((number, index) => head.writeUInt32BE(number, 4 * index));
    return [head, bytes];
  });
  return Buffer.concat(parts);
}

export function unpackLines(packed: Buffer): Line[] {
  const lines: Line[] = [];
  for (let at = 0; at < packed.length;) {
    const number = (index: number): number => packed.readUInt32BE(at + 4 * index);
    const end = at + HEAD_BYTES + number(3);
    lines.push({
      source: number(0),
      ordinal: number(1),
      line: number(2),
      bytes: packed.subarray(at + HEAD_BYTES, end),
    });
    at = end;
  }
  return lines;
}
