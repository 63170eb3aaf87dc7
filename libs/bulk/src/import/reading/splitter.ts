import { FhirJsonError, isJsonObject, objectsIn, parseFhirJson, stringifyFhirJson } from '#fhir';
import { decodeText } from '#text';
import { Unreadable } from './plain-bytes.js';

export const MAX_PIECE_BYTES = 32 * 1024 * 1024;

/** The text of one resource or entry. It is not parsed yet, so that a syntax error fails this piece alone. */
export interface Piece {
  /** The line number or, in an array or a Bundle, the element's position, counted from 1. */
  line: number;
  bytes: Buffer;
  isElement: boolean;
  problem?: string;
}

const LF = 0x0a;
const CR = 0x0d;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
/** Six characters are enough to tell `entry` from a longer word. */
const WORD_LENGTH = 6;
/** Concatenated files have a byte-order mark before each part, so it is skipped between any two values. */
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

/** Matches what is not split: another type, a Bundle that a server has stored, a document or a message. */
const STAYS_WHOLE = /"resourceType"\s*:\s*"(?!Bundle")|"versionId"\s*:|"type"\s*:\s*"(document|message)"/;
const COMES_APART = [/"resourceType"\s*:\s*"Bundle"/, /"type"\s*:/];

/**
 * Cuts UTF-8 into pieces, in constant memory: NDJSON, indented resources, an array, or Bundles. It follows only
 * strings and brackets. A streaming JSON parser would stop at the first bad line, and lose the text of decimals.
 */
export class Splitter {
  private pieces: Piece[] = [];
  /** `held` has the open piece's bytes from earlier chunks, and `start` is where the piece continues in this chunk. */
  private held: Buffer[] = [];
  private size = 0;
  private start = -1;
  private chunk: Buffer = Buffer.alloc(0);

  private depth = 0;
  private inString = false;
  private isEscaped = false;
  /** The start of the last string directly in the outermost object. */
  private word = '';
  private line = 1;
  private firstLine = 1;
  private previous = 0;
  private elements = 0;
  /** The layout is unknown until the first value's first line has ended. */
  private layout: 'lines' | 'free' | 'undecided' | undefined;
  /** The depth of the list whose elements are the pieces. */
  private listDepth = 0;
  /** The offset of the first entry of a possible Bundle. It is cleared when that entry ends. */
  private firstEntry: number | undefined;
  /** True in the rest of a Bundle whose entries have been returned. */
  private isSpent = false;
  /** True if the entries came before the type, as with sorted keys. The value is then split once it is complete. */
  private isUnjudged = false;

  constructor(private readonly keepsBundles = false) {}

  /** Returns the pieces that end in this chunk. */
  take(chunk: Buffer): Piece[] {
    this.chunk = chunk;
    for (let at = 0; at < chunk.length; at++) {
      if (this.inString && !this.isEscaped && (this.depth !== 1 || this.word.length === WORD_LENGTH))
        at = lastPlainFrom(chunk, at);
      const byte = chunk[at] ?? 0;
      if (byte === LF || byte === CR) this.endLine(at, byte);
      else if (this.inString) this.inText(byte);
      else if (byte > 0x20) this.outsideText(at, byte);
      this.previous = byte;
    }
    if (this.start >= 0) {
      this.size += chunk.length - this.start;
      if (this.size > MAX_PIECE_BYTES) this.held = [];
      else this.held.push(chunk.subarray(this.start));
      this.start = 0;
    }
    return this.pieces.splice(0);
  }

  end(): Piece[] {
    this.chunk = Buffer.alloc(0);
    this.endValue(0);
    return this.pieces.splice(0);
  }

  private inText(byte: number): void {
    if (this.isEscaped) this.isEscaped = false;
    else if (byte === BACKSLASH) this.isEscaped = true;
    else if (byte === QUOTE) this.inString = false;
    else if (this.depth === 1 && this.word.length < WORD_LENGTH) this.word += String.fromCharCode(byte);
  }

  private outsideText(at: number, byte: number): void {
    if (this.layout === 'undecided') {
      // The first line was either cut short, or is the start of an indented value.
      this.layout = byte === OPEN_OBJECT && this.firstEntry === undefined ? 'lines' : 'free';
      if (this.layout === 'lines') this.endValue(at);
    }
    if (this.start < 0 && !this.begin(at, byte)) return;
    if (byte === QUOTE) {
      this.inString = true;
      if (this.depth === 1) this.word = '';
    } else if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
      const isEntryList = byte === OPEN_LIST && this.depth === 1 && this.listDepth === 0 && this.word === 'entry';
      if (isEntryList && !this.keepsBundles && !this.isSpent) this.firstEntry = this.size + at + 1 - this.start;
      this.depth++;
    } else if (byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      if (this.depth === 2 && this.firstEntry !== undefined) this.judgeBundle(at, this.firstEntry);
      if (this.listDepth > 0 && this.depth === this.listDepth) this.endElement(at, byte);
      else if (byte !== COMMA && --this.depth === 0 && (this.isSpent || this.layout === 'free')) this.endValue(at + 1);
    }
  }

  /** Starts a piece if one begins here. Returns false if the byte has been consumed. */
  private begin(at: number, byte: number): boolean {
    if (this.depth === 0 && BYTE_ORDER_MARK.includes(byte)) return false;
    if (this.depth === 0 && byte === OPEN_LIST && this.layout !== 'lines') {
      this.layout = 'free';
      this.depth = this.listDepth = 1;
      return false;
    }
    const isSeparator = this.listDepth > 0 && (byte === COMMA || byte === CLOSE_LIST);
    if (!this.isSpent && !isSeparator) [this.start, this.firstLine] = [at, this.line];
    return true;
  }

  private endLine(at: number, byte: number): void {
    const wasInString = this.inString;
    this.inString = this.isEscaped = false;
    if (this.layout === undefined && this.listDepth > 0) this.layout = 'free';
    if (this.layout === undefined && (this.start >= 0 || this.elements > 0))
      this.layout = this.depth > 0 && !wasInString ? 'undecided' : 'lines';
    if (this.layout === 'lines' || this.depth <= 0) this.endValue(at);
    if (byte === CR || this.previous !== CR) this.line++;
  }

  private judgeBundle(at: number, firstEntry: number): void {
    this.firstEntry = undefined;
    if (this.size > MAX_PIECE_BYTES) return;
    const bytes = Buffer.concat([...this.held, this.chunk.subarray(this.start, at)]);
    const head = bytes.subarray(0, firstEntry);
    const entry = bytes.subarray(firstEntry);
    const text = head.toString('latin1');
    if (STAYS_WHOLE.test(text)) return;
    this.isUnjudged = !COMES_APART.every((pattern) => pattern.test(text));
    if (this.isUnjudged) return;
    [this.held, this.size, this.start, this.listDepth] = [[entry], entry.length, at, 2];
  }

  private endElement(at: number, byte: number): void {
    if (this.start >= 0) this.give(at, ++this.elements, true);
    if (byte === COMMA) return;
    this.isSpent = this.listDepth === 2;
    this.depth--;
    this.listDepth = 0;
  }

  private endValue(at: number): void {
    if (this.listDepth > 0) {
      if (this.start >= 0) this.give(at, ++this.elements, true);
      const problem = 'The list of resources is cut short here.';
      this.pieces.push({ line: this.elements + 1, bytes: Buffer.alloc(0), isElement: true, problem });
    } else if (this.start >= 0) this.give(at, this.firstLine, false);
    [this.depth, this.listDepth, this.firstEntry, this.isSpent, this.word] = [0, 0, undefined, false, ''];
  }

  private give(end: number, line: number, isElement: boolean): void {
    const last = this.chunk.subarray(this.start, end);
    const advice = this.isUnjudged ? ' A larger Bundle must have resourceType and type before entry.' : '';
    const problem = `A resource must be at most ${MAX_PIECE_BYTES} bytes.${advice}`;
    const isTooLarge = this.size + last.length > MAX_PIECE_BYTES;
    const bytes = isTooLarge ? Buffer.alloc(0) : this.held.length > 0 ? Buffer.concat([...this.held, last]) : last;
    const entries = this.isUnjudged ? entriesIn(bytes) : undefined;
    for (const entry of entries ?? []) this.pieces.push({ line: ++this.elements, isElement: true, bytes: entry });
    if (!entries) this.pieces.push(isTooLarge ? { line, isElement, bytes, problem } : { line, isElement, bytes });
    this.isUnjudged = false;
    [this.held, this.size, this.start] = [[], 0, -1];
  }
}

/** Skips ahead in a string, to the byte before the next quote, backslash or line end. Most of a file is such runs. */
function lastPlainFrom(chunk: Buffer, start: number): number {
  let at = start;
  for (; at < chunk.length; at++) {
    const byte = chunk[at];
    if (byte === QUOTE || byte === BACKSLASH || byte === LF || byte === CR) break;
  }
  return Math.max(start, at - 1);
}

/** Returns a Bundle's entries, or undefined if it is not split. Invalid JSON stays whole, and fails later. */
function entriesIn(bytes: Buffer): Buffer[] | undefined {
  try {
    const value = parseFhirJson(decodeText(bytes, { refusal: (problem) => new Unreadable(problem) }));
    if (!isJsonObject(value) || value.resourceType !== 'Bundle') return undefined;
    if (STAYS_WHOLE.test(JSON.stringify({ type: value.type, meta: value.meta }))) return undefined;
    return objectsIn(value.entry).map((entry) => Buffer.from(stringifyFhirJson(entry)));
  } catch (error) {
    if (error instanceof FhirJsonError || error instanceof Unreadable) return undefined;
    throw error;
  }
}
