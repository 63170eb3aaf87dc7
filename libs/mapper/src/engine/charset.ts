import { type Decoder, decoderFor, encodingNamed } from '#text';
import { ConversionError } from './conversion.js';

/** The names in HL7's table 0211 that are not WHATWG's. WHATWG takes ASCII for Windows-1252, which would misread UTF-8. */
const HL7_NAMES = new Map([
  ['ASCII', 'utf-8'],
  ['US-ASCII', 'utf-8'],
  ['UNICODE', 'utf-8'],
  ['UNICODE UTF-8', 'utf-8'],
  ['UNICODE UTF-16', 'utf-16'],
  ['GB 18030-2000', 'gb18030'],
  ['KS X 1001', 'euc-kr'],
  ['BIG-5', 'big5'],
]);
/** These charsets are seven bits wide, so their text would pass for ASCII. */
const ISO_2022 = /2022|^(ISO IR(14|87|159)|JIS)/i;

/** Returns WHATWG's name for a sender's charset label, or undefined if it is unknown. */
export function charsetNamed(label: string): string | undefined {
  const upper = label.trim().toUpperCase();
  if (/^((ISO[-_ ]?)?8859[-/]1|LATIN-?1|ISO IR100)$/.test(upper)) return 'windows-1252';
  return encodingNamed(HL7_NAMES.get(upper) ?? upper.replace(/^8859\//, 'iso-8859-'));
}

/**
 * Reads a charset label that is inside the data. As in HTML, a label that could be read as ASCII cannot mean UTF-16. An
 * unknown label is ignored, as in MSH-18 it is usually the value of a neighbouring field.
 */
export function charsetWithin(label = ''): string | undefined {
  const charset = charsetNamed(label) ?? (ISO_2022.test(label) ? label : undefined);
  return charset?.startsWith('utf-16') ? undefined : charset;
}

/** @param place Where the format lets the data name its own charset. */
export function inputDecoder(bytes: Buffer, label?: string, place?: string): Decoder {
  const advice = `Or name its real charset in ${place ? `${place}, ` : ''}Content-Type or --charset.`;
  return decoderFor(bytes, {
    charset: label && (charsetNamed(label) ?? label),
    refusal: (fault) => new ConversionError('input', `The data ${fault} ${advice}`),
  });
}

export function decodeInput(bytes: Buffer, label?: string, place?: string): string {
  return inputDecoder(bytes, label, place).decode(bytes, true);
}
