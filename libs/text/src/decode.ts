import { getBOMEncoding, normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js';

const MULTI_BYTE = /^(utf-|gb|big5|euc-|shift_jis|iso-2022)/;

interface DecodeOptions {
  /** The label that a format or a sender declares. A byte-order mark overrides it, and UTF-8 is the default. */
  charset?: string;
  /** A few bytes of a longer text can be valid UTF-8 by chance, so a fragment's label is never doubted. */
  isFragment?: boolean;
  /** Creates the error to throw. The problem lacks only a subject: "is not valid UTF-8. Save or send it as UTF-8." */
  refusal?: (problem: string) => Error;
}

export interface Decoder {
  encoding: string;
  /** Decodes the next chunk. Call it without one at the end, as the last character may be cut short. */
  decode(chunk?: Uint8Array, isLast?: boolean): string;
}

/** Returns WHATWG's name for a label, such as `windows-1252` for `latin1`, or undefined if it is not supported. */
export function encodingNamed(label: string): string | undefined {
  const encoding = normalizeEncoding(label);
  return encoding === null || encoding === 'replacement' ? undefined : encoding;
}

/**
 * All bytes from outside are decoded here. The decoder throws rather than return a replacement character.
 * @param head The first four bytes, or more.
 */
export function decoderFor(
  head: Uint8Array,
  { charset, isFragment, refusal = (problem) => new Error(`The text ${problem}`) }: DecodeOptions = {},
): Decoder {
  const refuse = (cause: string, remedy = 'Save or send it as UTF-8.'): never => {
    throw refusal(`${cause}. ${remedy}`);
  };
  const label = charset === undefined || charset === '' ? 'utf-8' : charset;
  const encoding =
    getBOMEncoding(head) ?? encodingNamed(label) ?? refuse(`has the unknown charset ${label.slice(0, 40)}`);
  // Zero bytes are valid in any charset, so the caller's parser would fail on them without naming the cause.
  const hasZeros = encoding.startsWith('utf-16') ? head[2] === 0 && head[3] === 0 : head[0] === 0 || head[1] === 0;
  if (hasZeros && head.length >= 4)
    refuse('has zero bytes, so it is UTF-16 without a byte-order mark, UTF-32 or not text');
  const decoder = new TextDecoder(encoding, { fatal: true });
  // A single-byte charset accepts nearly any bytes, so it would turn UTF-8's "ä" into "Ã¤" without an error.
  const isUtf8 = isFragment || MULTI_BYTE.test(encoding) ? undefined : utf8Test();
  return {
    encoding,
    decode(chunk, isLast = chunk === undefined) {
      if (isUtf8?.(chunk, isLast)) {
        const name = encoding === 'windows-1252' ? 'Latin-1 or Windows-1252' : encoding.toUpperCase();
        refuse(`is labelled ${name} but is UTF-8`, "Correct the label, or set the sender's charset.");
      }
      return strictly(decoder, chunk, isLast) ?? refuse(`is not valid ${encoding.toUpperCase()}`);
    },
  };
}

/** The test returns true at the last chunk if all chunks together were valid UTF-8 and not only ASCII. */
function utf8Test(): (chunk: Uint8Array | undefined, isLast: boolean) => boolean {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  let isValid = true;
  let isAscii = true;
  return (chunk, isLast) => {
    const text = isValid ? strictly(decoder, chunk, isLast) : undefined;
    isValid = text !== undefined;
    isAscii &&= !/\P{ASCII}/u.test(text ?? '');
    return isLast && isValid && !isAscii;
  };
}

/** Returns undefined for bytes that are not valid in the decoder's charset. */
function strictly(
  decoder: InstanceType<typeof TextDecoder>,
  chunk: Uint8Array | undefined,
  isLast: boolean,
): string | undefined {
  try {
    return decoder.decode(chunk, { stream: !isLast });
  } catch (error) {
    if ((error as Error).name === 'TypeError') return undefined;
    throw error;
  }
}

export function decodeText(bytes: Uint8Array, options?: DecodeOptions): string {
  return decoderFor(bytes, options).decode(bytes, true);
}

/**
 * Decodes bytes that cannot be refused: a header, a file name, or a failed message that is shown or searched. If they
 * fit neither the label nor UTF-8, they are read as Windows-1252, so that no byte is lost.
 */
export function displayText(bytes: Uint8Array, charset?: string): string {
  try {
    return decodeText(bytes, { charset });
  } catch {
    return charset ? displayText(bytes) : new TextDecoder('windows-1252').decode(bytes);
  }
}

/** Node gives a header's bytes as Latin-1, but most clients send UTF-8. */
export const headerText = (header: string): string => displayText(Buffer.from(header, 'latin1'));
