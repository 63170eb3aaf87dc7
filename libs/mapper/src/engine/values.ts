import { Drop, type Emitter, toValue } from 'liquidjs';
import { Decimal, stringifyFhirJson } from '#fhir';

export type Filters = Record<string, (value: unknown, ...parameters: unknown[]) => unknown>;

/** A value that `{{ }}` outputs, as opposed to the template's own text. */
export class Inserted {
  constructor(readonly value: unknown) {}
}

/** Rendered text that remembers which parts were inserted, so that capturing them does not make them markup. */
export class Fragment extends Drop implements Emitter {
  readonly #parts: unknown[] = [];

  get buffer(): string {
    return this.#parts.map((part) => textOf(part instanceof Inserted ? part.value : part)).join('');
  }

  get size(): number {
    return this.buffer.length;
  }

  write(part: unknown): void {
    this.#parts.push(part);
  }

  replay(emitter: Emitter): void {
    for (const part of this.#parts) emitter.write(part);
  }

  override valueOf(): string {
    return this.buffer;
  }

  override toString(): string {
    return this.buffer;
  }
}

/** Text that a filter has escaped. An output that escapes by itself takes the original, so nothing is escaped twice. */
export class Escaped extends Drop {
  constructor(
    readonly format: 'json' | 'html',
    readonly original: string,
    readonly text: string,
  ) {
    super();
  }

  override valueOf(): string {
    return this.text;
  }
}

/** A value as JSON text. Outside a string, a JSON template takes the value itself. */
export class Serialized extends Drop {
  constructor(readonly value: unknown) {
    super();
  }

  override valueOf(): string {
    return stringifyFhirJson(this.value);
  }
}

export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const plain: unknown = toValue(value);
  if (plain === undefined || plain === null) return '';
  if (Array.isArray(plain)) return plain.map(textOf).join('');
  const isData = typeof plain === 'object' && !(plain instanceof Drop) && !(plain instanceof Decimal);
  return isData ? stringifyFhirJson(plain) : (plain as { toString(): string }).toString();
}

export const isNil = (value: unknown): boolean => (toValue(value) ?? undefined) === undefined;

export function toArray(value: unknown): unknown[] {
  const plain: unknown = toValue(value);
  return Array.isArray(plain) ? plain : plain === undefined || plain === null ? [] : [plain];
}

export function numberOf(value: unknown): number {
  const number = Number(textOf(value).trim() || Number.NaN);
  if (!Number.isFinite(number)) throw new Error('The value is not a number.');
  return number;
}

/** JSON's spelling of a number such as `+007.50`. Trailing zeros stay, as they tell its precision. */
export function decimalIn(text: string): number | Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = ''] =
    /^([+-]?)(\d*)(?:\.(\d*))?([eE][+-]?\d+)?$/.exec(text) ?? [];
  if ((!whole && !fraction) || !Number.isFinite(Number(text))) return undefined;
  const json = `${sign === '-' ? sign : ''}${whole.replace(/^0+/, '') || '0'}${fraction && `.${fraction}`}${exponent}`;
  return String(Number(json)) === json ? Number(json) : new Decimal(json);
}

/** Separates a filter's `name: value` arguments, which Liquid passes as pairs, from the rest. */
export function namedIn(parameters: unknown[], ...names: string[]): [named: Record<string, unknown>, rest: unknown[]] {
  const named: Record<string, unknown> = {};
  const rest: unknown[] = [];
  for (const one of parameters) {
    const name = Array.isArray(one) && one.length === 2 ? names.find((wanted) => wanted === one[0]) : undefined;
    if (name === undefined) rest.push(one);
    else named[name] = toValue((one as unknown[])[1]) ?? undefined;
  }
  return [named, rest];
}
