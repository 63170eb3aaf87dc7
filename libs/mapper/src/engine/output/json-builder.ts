import { Drop, type Emitter, toValue } from 'liquidjs';
import type { JsonObject } from '#fhir';
import { decimalIn, Escaped, Fragment, Inserted, Serialized, textOf } from '../values.js';
import { type JsonToken, jsonTokensOf } from './json-tokens.js';
import { tidy } from './tidy.js';

const MAX_DEPTH = 100;
const WORDS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

interface Open {
  container: JsonObject | unknown[];
  key: string | undefined;
  hasColon: boolean;
}

/** A syntax error at an offset in a template's JSON. */
export class JsonSyntaxError extends Error {
  constructor(
    why: string,
    readonly offset = 0,
  ) {
    super(`The output is not JSON: ${why}.`);
  }
}

/**
 * Builds a template's JSON as it is rendered. Only the template's own text is parsed: what it inserts is a value or
 * part of a string, whatever characters it has. Commas may be missing or spare, and so may a key's value.
 */
export class JsonBuilder implements Emitter {
  readonly buffer = '';
  private readonly results: unknown[] = [];
  private readonly stack: Open[] = [];
  /** The string that is being read. */
  private text: string | undefined;
  /** A number or a word that may not be whole yet. */
  private word = '';
  private isWordInserted = false;
  private at = 0;

  write(part: unknown): void {
    if (part instanceof Inserted) this.insert(part.value);
    else for (const token of jsonTokensOf(textOf(part), this.text !== undefined)) this.read(token);
  }

  /** Returns undefined if nothing was written. */
  finish(): unknown {
    this.at = Infinity;
    this.endWord();
    const open = this.stack.at(-1);
    if (this.text !== undefined) this.refuse('a string is not closed');
    if (open) this.refuse(`a ${Array.isArray(open.container) ? '[' : '{'} is not closed`);
    return this.results[0];
  }

  private insert(value: unknown): void {
    this.at = 0;
    const original = value instanceof Escaped && value.format === 'json' ? value.original : value;
    if (this.text !== undefined) this.text += textOf(original);
    else if (value instanceof Fragment) value.replay(this);
    else if (value instanceof Serialized) this.add(value.value);
    else {
      const plain: unknown = toValue(original);
      if (plain === undefined || plain === null || plain === '') return;
      if (typeof plain === 'object' && !(plain instanceof Drop)) return this.add(plain);
      this.word += textOf(plain);
      this.isWordInserted = true;
    }
  }

  private read({ kind, text, at }: JsonToken): void {
    this.at = at;
    if (kind === 'word') this.word += text;
    else if (this.word) this.endWord();
    if (kind === 'mark') this.punctuate(text);
    else if (kind === 'string') this.add(text);
    else if (kind === 'open' || kind === 'text') this.text = kind === 'open' ? '' : `${this.text}${text}`;
    else if (kind === 'close') {
      this.add(this.text);
      this.text = undefined;
    }
  }

  private punctuate(character: string): void {
    const open = this.stack.at(-1);
    if (character === '{' || character === '[') {
      if (this.stack.length === MAX_DEPTH) this.refuse(`it is nested deeper than ${MAX_DEPTH} levels`);
      if (open && !Array.isArray(open.container) && !open.hasColon)
        this.refuse(`${character} stands where a key belongs`);
      this.stack.push({ container: character === '{' ? {} : [], key: undefined, hasColon: false });
    } else if (character === ':') {
      if (open?.key === undefined || open.hasColon) this.refuse('a colon follows no key');
      open.hasColon = true;
    } else if (character === ',') this.dropKey(open);
    else if (character === '}' || character === ']') {
      if (!open || Array.isArray(open.container) !== (character === ']')) this.refuse(`${character} closes nothing`);
      this.dropKey(this.stack.pop());
      this.add(open.container);
    }
  }

  private endWord(): void {
    const { word, isWordInserted } = this;
    if (!word) return;
    this.word = '';
    this.isWordInserted = false;
    const value = WORDS.has(word) ? WORDS.get(word) : decimalIn(word.trim());
    // A full stop in place of a comma is ignored, as published templates have some.
    if (!isWordInserted && /^[.;]$/.test(word)) return;
    if (value === undefined && !isWordInserted) this.refuse(`${word.slice(0, 40)} needs quotes`);
    this.add(value === undefined ? word : value);
  }

  private dropKey(open: Open | undefined): void {
    if (open?.key === undefined) return;
    if (!open.hasColon) this.refuse('a key has no colon');
    open.key = undefined;
    open.hasColon = false;
  }

  private add(value: unknown): void {
    const open = this.stack.at(-1);
    if (!open) {
      if (this.results.push(value) > 1) this.refuse('a second value follows the first');
    } else if (Array.isArray(open.container)) open.container.push(value);
    else if (open.key === undefined) {
      if (typeof value !== 'string' || value === '__proto__') this.refuse('a value stands where a key belongs');
      open.key = value;
    } else {
      const { container, key } = open;
      this.dropKey(open);
      // If a key is repeated, the last one with a value wins.
      if (!Object.hasOwn(container, key) || tidy(value) !== undefined) container[key] = value;
    }
  }

  private refuse(why: string): never {
    throw new JsonSyntaxError(why, this.at);
  }
}
