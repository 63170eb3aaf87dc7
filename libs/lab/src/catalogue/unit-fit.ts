import type { Variant } from './catalogue.js';
import type { Coding, CodingQuery } from './coding.js';
import { measureOf } from './measure.js';
import { ucumOf } from './printed-unit.js';

type Result = Pick<CodingQuery, 'unit' | 'isNumeric' | 'isTitre'>;

const NO_UNIT = /^[\s\-–—.]*$/;

function scaled(range: number[] | undefined, factor: number): Coding['limits'] {
  const [low, high] = (range ?? []).map((value) => Number((value * factor).toPrecision(6)));
  return low === undefined || high === undefined ? undefined : { low, high };
}

/** No laboratory picks a unit in which healthy values are this small or large: µ was read as p, or the like. */
function isOutlandish(usual: Coding['usual'], kind: string): boolean {
  const size = usual ? Math.max(-usual.low, usual.high) : 0;
  return size > 0 && (size < 0.003 || size > (kind === '/L' ? 2e7 : 5e4));
}

function inUnit(variant: Variant, own: string, ucum: string): Coding {
  const coding = { code: variant.code, display: variant.display };
  const from = measureOf(own);
  const to = measureOf(ucum, variant.charge);
  if (from.kind !== to.kind) return { ...coding, quality: 0.3, reason: `This test is not measured in ${ucum}.` };
  const [limits, usual] = [variant.limits, variant.usual].map((range) => scaled(range, from.size / to.size));
  const ranges = { ...(limits && { limits }), ...(usual && { usual }) };
  return isOutlandish(usual, to.kind)
    ? { ...coding, ...ranges, quality: 0.5, reason: `${ucum} is an unlikely unit for this test.` }
    : { ...coding, ...ranges, quality: 1 };
}

/** How well one code suits a row's kind of result, with its limits in the row's unit. */
export function fit(variant: Variant, { unit, isNumeric, isTitre }: Result): Coding {
  const { code, display } = variant;
  const rated = (quality: number, reason?: string): Coding => ({ code, display, quality, ...(reason && { reason }) });
  const printed = unit === null || NO_UNIT.test(unit) ? undefined : unit;
  const ucum = printed === undefined ? undefined : ucumOf(printed);
  if (isTitre || ucum === '{titer}')
    return variant.unit === '{titer}' ? rated(1) : rated(0.3, 'This code is not for a titre.');
  if (variant.unit === undefined) {
    if (isNumeric) return rated(0.3, 'This code is for a result in words.');
    return printed === undefined ? rated(1) : rated(0.96, 'A result in words has a unit.');
  }
  if (variant.unit === '{titer}') {
    if (printed !== undefined) return rated(0.3, 'A titre has no unit.');
    // A bare number is as likely to be an immunoassay's index.
    return rated(isNumeric ? 0.8 : 0.95, 'The result may not be a titre.');
  }
  if (printed === undefined)
    return variant.unit === '1' ? inUnit(variant, '1', '1') : rated(0.6, 'The unit is missing.');
  if (ucum === undefined) return rated(0.5, `The unit "${printed}" is not known.`);
  const coding = inUnit(variant, variant.unit, ucum);
  // "0-2" and "few" are how counts in a microscope's field are given; other words are better coded as such.
  const isForWords = isNumeric || ucum.endsWith('PF]');
  return isForWords || coding.quality < 1
    ? coding
    : { ...coding, quality: 0.95, reason: 'The result is not a number.' };
}
