import { Drop } from 'liquidjs';
import { type Encoding, unescape } from './escapes.js';

/** HL7's explicit null, which asks the receiver to clear what it holds. */
export const NULL = '""';

/** Whether the text has nothing but delimiters, spaces and nulls. */
function isBlank(raw: string, { component, repetition, subcomponent }: Encoding): boolean {
  for (let at = 0; at < raw.length; at++) {
    const character = raw[at];
    if (raw.startsWith(NULL, at)) at++;
    else if (character !== component && character !== repetition && character !== subcomponent && character !== ' ')
      return false;
  }
  return true;
}

/** Checking first is faster than splitting, as most text has no delimiter. */
const split = (raw: string, delimiter: string): string[] => (raw.includes(delimiter) ? raw.split(delimiter) : [raw]);

/** A field, one repeat of it, or a component. It is split first and unescaped last, and only when it is asked for. */
export class Field extends Drop {
  readonly #raw: string;
  readonly #encoding: Encoding;
  readonly #isComponent: boolean;
  #parts: string[] | undefined;

  /** @param place The field's name in error messages, such as `PID-7`. */
  private constructor(
    raw: string,
    encoding: Encoding,
    readonly place: string,
    isComponent: boolean,
  ) {
    super();
    this.#raw = raw;
    this.#encoding = encoding;
    this.#isComponent = isComponent;
  }

  static of(raw: string | undefined, encoding: Encoding, place: string, isComponent = false): Field | undefined {
    return !raw || isBlank(raw, encoding) ? undefined : new Field(raw, encoding, place, isComponent);
  }

  get Value(): string {
    return unescape(this.#raw, this.#encoding);
  }

  /** The repeats that are not empty. */
  get Repeats(): Field[] {
    if (!this.#raw.includes(this.#encoding.repetition)) return [this];
    return this.#raw.split(this.#encoding.repetition).flatMap((raw) => Field.of(raw, this.#encoding, this.place) ?? []);
  }

  /** The components, indexed from 1 as in HL7. */
  get Components(): unknown[] {
    return [undefined, ...this.#split().map((_, index) => this.liquidMethodMissing(index + 1))];
  }

  get Subcomponents(): unknown[] {
    return this.Components;
  }

  /** The repeats as lines, empty ones too. Senders rarely escape the other delimiters in free text. */
  get Lines(): string {
    const lines = this.#raw.split(this.#encoding.repetition);
    return lines.map((raw) => (raw === NULL ? '' : unescape(raw, this.#encoding))).join('\n');
  }

  /** A component of the first repeat or, within a component, a subcomponent. */
  part(number: number): Field | undefined {
    return Field.of(this.#split()[number - 1], this.#encoding, `${this.place}.${number}`, true);
  }

  /** A part's trimmed text. */
  text(number = 1): string | undefined {
    const raw = this.#split()[number - 1]?.trim();
    return !raw || isBlank(raw, this.#encoding) ? undefined : unescape(raw, this.#encoding);
  }

  override liquidMethodMissing(key: string | number): unknown {
    const number = Number(key);
    if (Number.isInteger(number)) return this.#isComponent ? this.text(number) : this.part(number);
    return key === 'value' ? this.Value : key === 'repeats' ? this.Repeats : undefined;
  }

  override toString(): string {
    return this.Value;
  }

  toJSON(): string {
    return this.Value;
  }

  #split(): string[] {
    const { repetition, component, subcomponent } = this.#encoding;
    return (this.#parts ??= this.#isComponent
      ? split(this.#raw, subcomponent)
      : split(
          this.#raw.includes(repetition) ? this.#raw.slice(0, this.#raw.indexOf(repetition)) : this.#raw,
          component,
        ));
  }
}
