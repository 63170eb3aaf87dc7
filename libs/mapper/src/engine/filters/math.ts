import { randomInt } from 'node:crypto';
import { decimalIn, type Filters, numberOf, textOf } from '../values.js';

function finite(result: number): number {
  if (!Number.isFinite(result)) throw new Error('The result is not a finite number.');
  return result;
}

export const MATH_FILTERS: Filters = {
  is_nan: (value) => decimalIn(textOf(value).trim()) === undefined,
  pow: (base, exponent) => finite(numberOf(base) ** numberOf(exponent)),
  random: (below) => randomInt(Math.max(1, Math.trunc(numberOf(below)))),
  sign: (value) => Math.sign(numberOf(value)),
  truncate_number: (value) => Math.trunc(numberOf(value)),
  divide: (dividend, divisor) => finite(numberOf(dividend) / numberOf(divisor)),
};
