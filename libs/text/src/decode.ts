const BYTE_ORDER_MARKS: [encoding: string, mark: Buffer][] = [
  ['utf-8', Buffer.from([0xef, 0xbb, 0xbf])],
  ['utf-16le', Buffer.from([0xff, 0xfe])],
  ['utf-16be', Buffer.from([0xfe, 0xff])],
];

/** Decodes by the byte-order mark, else as `declared`. Gives undefined rather than replace a byte that does not fit. */
export function decodeText(bytes: Buffer, declared = 'utf-8'): string | undefined {
  const [marked] = BYTE_ORDER_MARKS.find(([, mark]) => mark.equals(bytes.subarray(0, mark.length))) ?? [];
  try {
    return new TextDecoder(marked ?? declared, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Node reads header bytes as Latin-1, but most clients send UTF-8. */
export function headerText(header: string): string {
  return decodeText(Buffer.from(header, 'latin1')) ?? header;
}
