import { Drop } from 'liquidjs';
import { type Encoding, unescape } from './escapes.js';
import { Field, NULL } from './field.js';

/** MSH-1 and MSH-2 are the delimiters themselves, so nothing splits them. */
const UNSPLIT: Encoding = {
  field: '\0',
  component: '\0',
  repetition: '\0',
  escape: '\0',
  subcomponent: '\0',
  charset: '',
};

export class Segment extends Drop {
  readonly name: string;
  /** Whether any of the segment's fields has been read. */
  isRead = false;
  readonly #line: string;
  readonly #encoding: Encoding;
  readonly #raw: string[];
  readonly #fields: (Field | undefined)[] = [];

  constructor(line: string, encoding: Encoding) {
    super();
    this.#line = line;
    this.#encoding = encoding;
    this.#raw = line.split(encoding.field);
    this.name = this.#raw[0] ?? '';
    if (this.name === 'MSH') this.#raw.splice(1, 0, encoding.field);
  }

  get Value(): string {
    this.isRead = true;
    return unescape(this.#line, this.#encoding);
  }

  get Fields(): (Field | undefined)[] {
    return this.#raw.map((_, number) => this.field(number));
  }

  /** Returns undefined if the field is empty or null. */
  field(number: number): Field | undefined {
    this.isRead = true;
    const raw = this.#raw[number];
    if (!raw) return undefined;
    const encoding = this.name === 'MSH' && number <= 2 ? UNSPLIT : this.#encoding;
    return (this.#fields[number] ??= Field.of(raw, encoding, `${this.name}-${number}`));
  }

  /** Returns the field as it was sent. */
  raw(number: number): string {
    return this.#raw[number] ?? '';
  }

  isNull(number: number): boolean {
    return this.raw(number).includes(NULL) && !this.field(number);
  }

  override liquidMethodMissing(key: string | number): unknown {
    return key === 'value' ? this.Value : this.field(Number(key));
  }

  override toString(): string {
    return this.Value;
  }

  toJSON(): string {
    return this.Value;
  }
}
