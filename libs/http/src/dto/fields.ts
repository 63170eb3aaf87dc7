import { applyDecorators, type Type } from '@nestjs/common';
import { Transform, Type as Nested } from 'class-transformer';
import { ValidateNested } from 'class-validator';
import { isDay, isMoment } from '#platform';
import { canonicalId, isId } from '../request/ids.js';
import { type Check, Field, type FieldOptions } from './field.js';

export const EXAMPLE_ID = '019b3a40-7c00-7000-8000-000000000001';

interface TextRules {
  /** Lengths are in UTF-16 units, as SQL Server counts them. */
  max: number;
  min?: number;
  shape?: { test: (text: string) => boolean; rule: string };
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Converts an incoming value to its canonical form before it is checked. */
export function Canonical(convert: (value: unknown) => unknown): PropertyDecorator {
  return Transform(({ value }) => convert(value));
}

export function checkText({ max, min = 1, shape }: TextRules): Check {
  return (value) => {
    if (typeof value !== 'string') return 'must be text';
    if (value.trim() === '') return 'must not be blank';
    if (value.length < min) return `must have at least ${min} characters`;
    if (value.length > max) return `must have at most ${max} characters`;
    // No database stores these unchanged.
    if (value.includes('\0') || !value.isWellFormed()) return 'must not contain NUL or half of a surrogate pair';
    return shape && !shape.test(value) ? shape.rule : undefined;
  };
}

export function Text(options: FieldOptions & TextRules & { format?: string }): PropertyDecorator {
  const { max: maxLength, min: minLength = 1, format } = options;
  return Field(options, { type: String, minLength, maxLength, format }, checkText(options));
}

export function Id(options: FieldOptions): PropertyDecorator {
  return applyDecorators(
    Canonical((value) => (isId(value) ? canonicalId(value) : value)),
    Field({ example: EXAMPLE_ID, ...options }, { type: String, maxLength: 64 }, (value) =>
      isId(value) ? undefined : 'must be an id, as the server gave it',
    ),
  );
}

export function Day(options: FieldOptions): PropertyDecorator {
  return Field(options, { type: String, format: 'date' }, (value) =>
    typeof value === 'string' && isDay(value) ? undefined : 'must be a real date written YYYY-MM-DD',
  );
}

export function Moment(options: FieldOptions): PropertyDecorator {
  return applyDecorators(
    // The plus of a zone arrives as a space when a caller does not escape it in a URL.
    Canonical((value) => (typeof value === 'string' ? value.replace(/(?<=T[\d:.]+) (?=\d\d:\d\d$)/, '+') : value)),
    Field(options, { type: String }, (value) =>
      typeof value === 'string' && isMoment(value)
        ? undefined
        : 'must be a date or time such as 2026-03-01 or 2026-03-01T08:00:00Z',
    ),
  );
}

export function Flag(options: FieldOptions): PropertyDecorator {
  return Field(options, { type: Boolean }, (value) =>
    typeof value === 'boolean' ? undefined : 'must be true or false',
  );
}

/** Digits in a string are accepted too, because every query parameter is a string. */
export function Integer(options: FieldOptions & { min: number; max: number; default?: number }): PropertyDecorator {
  const { min, max } = options;
  return applyDecorators(
    Canonical(digitsAsNumber),
    Field(options, { type: 'integer', minimum: min, maximum: max, default: options.default }, (value) =>
      Number.isInteger(value) && Number(value) >= min && Number(value) <= max
        ? undefined
        : `must be a whole number from ${min} to ${max}`,
    ),
  );
}

export function Amount(options: FieldOptions): PropertyDecorator {
  const most = 999_999_999;
  return Field(options, { type: Number, minimum: -most, maximum: most }, (value) =>
    typeof value === 'number' && Math.abs(value) <= most ? undefined : `must be a number from -${most} to ${most}`,
  );
}

export function digitsAsNumber(value: unknown): unknown {
  return typeof value === 'string' && /^\d{1,15}$/.test(value) ? Number(value) : value;
}

export function checkChoice(choices: readonly unknown[]): Check {
  return (value) => (choices.includes(value) ? undefined : `must be one of ${choices.join(', ')}`);
}

export function Choice(choices: readonly string[], options: FieldOptions): PropertyDecorator {
  return Field(options, { type: String, enum: choices }, checkChoice(choices));
}

interface ListRules {
  max: number;
  min?: number;
}

function checkList({ max, min = 0 }: ListRules, checkItem: Check): Check {
  return (value) => {
    if (!Array.isArray(value)) return 'must be an array';
    if (value.length < min || value.length > max) return `must have from ${min} to ${max} items`;
    const problems = value.map(checkItem);
    const index = problems.findIndex(Boolean);
    return index < 0 ? undefined : `item ${index} ${problems[index]}`;
  };
}

/** Declares a list of distinct strings. Repeats are dropped. */
export function Texts(each: TextRules | readonly string[], options: FieldOptions & ListRules): PropertyDecorator {
  const [items, check] =
    'max' in each ? [{ maxLength: each.max }, checkText(each)] : [{ enum: each }, checkChoice(each)];
  return applyDecorators(
    Canonical((value) => (Array.isArray(value) ? [...new Set(value)] : value)),
    Field(
      options,
      { type: 'array', items: { type: 'string', ...items }, minItems: options.min, maxItems: options.max },
      checkList(options, check),
    ),
  );
}

export const checkObject: Check = (value) => (isObject(value) ? undefined : 'must be an object');

export function Part(dto: Type, options: FieldOptions = {}): PropertyDecorator {
  return applyDecorators(
    Nested(() => dto),
    ValidateNested(),
    Field(options, { type: dto }, checkObject),
  );
}

export function Parts(dto: Type, options: FieldOptions & ListRules): PropertyDecorator {
  return applyDecorators(
    Nested(() => dto),
    ValidateNested(),
    Field(options, { type: [dto], minItems: options.min, maxItems: options.max }, checkList(options, checkObject)),
  );
}

/** Declares a field that only the server writes. It is documented, and ignored when a client sends it back. */
export function Shown(schema: FieldOptions & Record<string, unknown>): PropertyDecorator {
  const { optional, ...rest } = schema;
  return Field({ optional }, rest);
}

/** Reads a flag from a query string. */
export const isTrue = (flag?: string): boolean => flag === '1' || flag === 'true';
