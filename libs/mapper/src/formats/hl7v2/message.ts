import { Drop } from 'liquidjs';
import { charsetWithin, inputDecoder } from '../../engine/charset.js';
import { ConversionError } from '../../engine/conversion.js';
import type { Encoding } from './escapes.js';
import { Segment } from './segment.js';

const MAX_SEGMENTS = 20_000;

export class Message extends Drop {
  constructor(
    readonly Data: Segment[],
    readonly encoding: Encoding,
  ) {
    super();
  }

  /** @param charset The sender's charset, which MSH-18 does not override. */
  static read(bytes: Buffer, charset?: string): Message {
    const decoder = inputDecoder(bytes, charset ?? charsetWithin(labelOf(bytes)), 'MSH-18');
    return Message.parse(decoder.decode(bytes, true), decoder.encoding);
  }

  static parse(text: string, charset = 'utf-8'): Message {
    const encoding = { ...delimitersIn(text), charset };
    const lines = linesOf(text, encoding.field);
    if (lines.length > MAX_SEGMENTS)
      throw new ConversionError('limit', `A message may have at most ${MAX_SEGMENTS} segments.`);
    const segments = lines.map((line, index) => {
      if (!startsSegment(line, encoding.field))
        throw new ConversionError(
          'input',
          `Line ${index + 1} does not begin with a segment's name. A line break within a field is written \\.br\\.`,
        );
      return new Segment(line, encoding);
    });
    return new Message(segments, encoding);
  }

  /**
   * Reads the MSH alone, so that an unreadable message can be acknowledged. If its bytes do not fit the charset, it is
   * read as Windows-1252, where every byte is a character, so that the ACK echoes the sender's own bytes.
   * A header that is UTF-8 under a wrong label is read as UTF-8.
   */
  static headerOf(bytes: Buffer, charset?: string): Message | undefined {
    const line = Buffer.from(firstLineOf(bytes), 'latin1');
    const readAs = (label?: string): Message | undefined => unlessRefused(() => Message.read(line, label));
    return readAs(charset) ?? readAs('windows-1252') ?? readAs('utf-8');
  }

  get Meta(): string[] {
    return this.Data.map(({ name }) => name);
  }

  get Value(): string {
    return this.Data.map(({ Value }) => Value).join('\n');
  }

  /** The type, such as `ADT_A01`. Before version 2.3.1 the event may be in EVN alone, or be implied. */
  get type(): string {
    const field = this.first('MSH')?.field(9);
    const kind = field?.text(1) ?? '';
    const event =
      field?.text(2) ??
      this.first('EVN')?.field(1)?.text() ??
      { ORU: 'R01', ORM: 'O01', RDE: 'O01', RAS: 'O01', VXU: 'V04' }[kind] ??
      '';
    return kind && `${kind}_${event}`;
  }

  /** MSH-11, if it says that the message is not for production, as T and D do. */
  get testMode(): string | undefined {
    const mode = this.first('MSH')?.field(11)?.text();
    return mode?.toUpperCase() === 'P' ? undefined : mode;
  }

  first(name: string): Segment | undefined {
    return this.Data.find((segment) => segment.name === name);
  }

  remarks(): string[] {
    const unread = new Map<string, number>();
    for (const { name, isRead } of this.Data) if (!isRead) unread.set(name, (unread.get(name) ?? 0) + 1);
    const named = [...unread].map(([name, count]) => (count > 1 ? `${name} (${count})` : name));
    return named.length > 0 ? [`Segments that were not mapped: ${named.join(', ')}.`] : [];
  }

  override toString(): string {
    return this.Value;
  }

  toJSON(): string {
    return this.Value;
  }
}

export function unlessRefused(read: () => Message): Message | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ConversionError) return undefined;
    throw error;
  }
}

const firstLineOf = (bytes: Buffer): string => /^[^\r\n]*/.exec(bytes.toString('latin1', 0, 4096))?.[0] ?? '';

/** Returns the charset label in MSH-18. */
function labelOf(bytes: Buffer): string | undefined {
  const line = firstLineOf(bytes);
  return line.split(line.charAt(3))[17]?.split(line.charAt(5))[0]?.trim();
}

function delimitersIn(text: string): Omit<Encoding, 'charset'> {
  const field = text.charAt(3);
  const [, given = ''] = text.slice(0, 10).split(field);
  const all = field + given;
  if (!text.startsWith('MSH') || given.length < 2 || given.length > 5 || /[\w\s]|(.).*\1/.test(all))
    throw new ConversionError('input', 'A message must begin with MSH and its five delimiters, as in MSH|^~\\&|.');
  // A sender may leave out the delimiters that it does not use.
  const [component = '', repetition = '', escape = '\0', subcomponent = '\0'] = given;
  return { field, component, repetition, escape, subcomponent };
}

const startsSegment = (line: string, field: string): boolean =>
  /^[A-Z][A-Z\d]{2}/.test(line) && (line.length === 3 || line[3] === field);

/** Where segments end in CR alone, an LF that no segment follows is part of a field's text. */
function linesOf(text: string, field: string): string[] {
  const endsInCr = /\r(?!\n)/.test(text);
  const lines: string[] = [];
  for (const block of text.split('\r')) {
    const start = lines.length;
    for (const line of block.split('\n')) {
      if (endsInCr && lines.length > start && !startsSegment(line, field)) lines[lines.length - 1] += `\n${line}`;
      else if (line.trim()) lines.push(line.trimStart());
    }
  }
  return lines.map((line) => line.trimEnd());
}
