import { getBOMEncoding, normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js';

export interface DecodeOptions {
  /** The label that a format or a sender declares. A byte-order mark overrides it, and UTF-8 is the default. */
  charset?: string;
  /** Makes the error to throw. The fault lacks only a subject, as in "is not valid UTF-8. Save or send it as UTF-8." */
  refusal?: (fault: string) => Error;
}

export interface Decoder {
  encoding: string;
  /** Decodes the next chunk. Call it without one at the end, as the last character may be cut short. */
  decode(chunk?: Uint8Array, isLast?: boolean): string;
}

/** WHATWG's name for a label, such as `windows-1252` for `latin1`. Undefined if no such charset can be read. */
export function encodingNamed(label: string): string | undefined {
  const encoding = normalizeEncoding(label);
  return encoding === null || encoding === 'replacement' ? undefined : encoding;
}

/**
 * The one place where bytes from outside become text. It throws rather than give a replacement character.
 * @param head The first four bytes, or more.
 */
export function decoderFor(
  head: Uint8Array,
  { charset, refusal = (fault) => new Error(`The text ${fault}`) }: DecodeOptions = {},
): Decoder {
  const refuse = (cause: string): never => {
    throw refusal(`${cause}. Save or send it as UTF-8.`);
  };
  const label = charset === undefined || charset === '' ? 'utf-8' : charset;
  const encoding =
    getBOMEncoding(head) ?? encodingNamed(label) ?? refuse(`has the unknown charset ${label.slice(0, 40)}`);
  // Zero bytes are valid in any charset, so the caller's parser would fail on them without naming the cause.
  const hasZeros = encoding.startsWith('utf-16') ? head[2] === 0 && head[3] === 0 : head[0] === 0 || head[1] === 0;
  if (hasZeros && head.length >= 4)
    refuse('has zero bytes, so it is UTF-16 without a byte-order mark, UTF-32 or not text');
  const decoder = new TextDecoder(encoding, { fatal: true });
  return {
    encoding,
    decode(chunk, isLast = chunk === undefined) {
      try {
        return decoder.decode(chunk, { stream: !isLast });
      } catch (error) {
        if ((error as Error).name === 'TypeError') return refuse(`is not valid ${encoding.toUpperCase()}`);
        throw error;
      }
    },
  };
}

export function decodeText(bytes: Uint8Array, options?: DecodeOptions): string {
  return decoderFor(bytes, options).decode(bytes, true);
}

/**
 * For bytes that cannot be refused: a header, a file's name, or a failed message that is shown or searched. Where they
 * cannot be decoded, each byte is shown as its character in Windows-1252, so that none is lost.
 */
export function displayText(bytes: Uint8Array, charset?: string): string {
  try {
    return decodeText(bytes, { charset });
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** Node gives a header's bytes as Latin-1, but most clients send UTF-8. */
export const headerText = (header: string): string => displayText(Buffer.from(header, 'latin1'));
