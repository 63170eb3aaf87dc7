import { decodeText } from '#text';
import { ConversionError } from '../../engine/conversion.js';

export interface Encoding {
  field: string;
  component: string;
  repetition: string;
  escape: string;
  subcomponent: string;
  /** The charset of the message, and of the bytes that `\X…\` gives. */
  charset: string;
  /**
   * This is set when a field's `\X…\` does not fit the charset. The conversion then fails, but the ACK is still built.
   */
  decodeError?: ConversionError;
}

export const USUAL_ENCODING: Encoding = {
  field: '|',
  component: '^',
  repetition: '~',
  escape: '\\',
  subcomponent: '&',
  charset: 'utf-8',
};

const DELIMITERS = { F: 'field', S: 'component', R: 'repetition', E: 'escape', T: 'subcomponent' } as const;

/** A sequence that means nothing, as in a Windows path, is left as it is. */
export function unescape(text: string, encoding: Encoding): string {
  const { escape } = encoding;
  if (!text.includes(escape)) return text;
  const [first = '', ...parts] = text.split(escape);
  let plain = first;
  for (let at = 0; at < parts.length; at++) {
    const meaning = at + 1 < parts.length ? meaningOf(parts[at] ?? '', encoding) : undefined;
    plain += meaning === undefined ? escape + parts[at] : meaning + parts[++at];
  }
  return plain;
}

function meaningOf(sequence: string, encoding: Encoding): string | undefined {
  if (Object.hasOwn(DELIMITERS, sequence)) return encoding[DELIMITERS[sequence as keyof typeof DELIMITERS]];
  if (sequence === 'P') return '#';
  if (/^X[\da-f]+$/i.test(sequence) && sequence.length % 2 === 1) return hexText(sequence.slice(1), encoding);
  if (/^\.(br|ce|sp ?\d*)$/.test(sequence)) return '\n';
  if (/^\.sk ?\d*$/.test(sequence)) return ' ';
  return /^([HN]|\.(fi|nf)|\.(in|ti) ?[+-]?\d*)$/.test(sequence) ? '' : undefined;
}

function hexText(hex: string, encoding: Encoding): string | undefined {
  try {
    return decodeText(Buffer.from(hex, 'hex'), { charset: encoding.charset, isFragment: true });
  } catch {
    const cause = `A hexadecimal escape is not valid ${encoding.charset.toUpperCase()}.`;
    encoding.decodeError ??= new ConversionError('input', `${cause} Name its real charset in MSH-18 or Content-Type.`);
    return undefined;
  }
}

export function escape(text: string, encoding: Encoding = USUAL_ENCODING): string {
  const letters = new Map(Object.entries(DELIMITERS).map(([letter, name]) => [encoding[name], letter]));
  // Two bare quotes would be the null that clears a field.
  if (text === '""') return `${encoding.escape}X2222${encoding.escape}`;
  return text.replace(/[^\p{L}\d ]/gu, (character) => {
    const hex = character < ' ' ? `X${Buffer.from(character).toString('hex').toUpperCase()}` : undefined;
    const sequence = letters.get(character) ?? (character === '\n' ? '.br' : hex);
    return sequence ? encoding.escape + sequence + encoding.escape : character;
  });
}
