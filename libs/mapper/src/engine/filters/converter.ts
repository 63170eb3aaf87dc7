import { filters } from 'liquidjs';
import { conversion } from '../conversion.js';
import { dotNetDate } from '../time/filters.js';
import { type Filters, isNil, textOf } from '../values.js';
import { batchRenderer } from './batch.js';
import { MATH_FILTERS } from './math.js';
import { replacedByPattern } from './replace.js';

// These filters mean something else in FHIR Converter than in Liquid.

/** DotLiquid's text filters return nil for nil, and templates rely on that to leave an element out. */
const ofText =
  (change: (text: string, ...parameters: string[]) => unknown): Filters[string] =>
  (value, ...parameters) =>
    isNil(value) ? undefined : change(textOf(value), ...parameters.map(textOf));

const replacer = (flags: string): Filters[string] =>
  ofText((text, pattern, replacement = '') =>
    text && pattern ? replacedByPattern(text, pattern, replacement, flags) : text,
  );

/** .NET passes zero in place of nil to a numeric parameter. */
export const withZeros =
  (filter: Filters[string] | undefined): Filters[string] =>
  (value, ...parameters) =>
    filter?.(value ?? 0, ...parameters.map((one) => one ?? 0));

const arithmetic = (name: string): Filters[string] =>
  function (this: unknown, value, operand) {
    return isNil(value) || isNil(operand) ? undefined : (filters[name] as Filters[string]).call(this, value, operand);
  };

const renderWithCommas = batchRenderer(',');

/** The names of variables are in lower case, as they are in the rest of such a template. */
function batchRender(this: unknown, list: unknown, template: unknown, ...variables: unknown[]): unknown {
  return renderWithCommas.call(this, list, template, ...variables.map((name) => textOf(name).toLowerCase()));
}

export const CONVERTER_FILTERS: Filters = {
  ...Object.fromEntries(
    ['pow', 'sign', 'truncate_number', 'divide'].map((name) => [name, withZeros(MATH_FILTERS[name])]),
  ),
  ...Object.fromEntries(['plus', 'minus', 'times'].map((name) => [name, arithmetic(name)])),
  split: (value, separator) =>
    textOf(value).trim()
      ? textOf(value).split(textOf(separator)).filter(Boolean)
      : [isNil(value) ? undefined : textOf(value)],
  append: ofText((text, more = '') => text + more),
  prepend: ofText((text, more = '') => more + text),
  downcase: ofText((text) => text.toLowerCase()),
  upcase: ofText((text) => text.toUpperCase()),
  remove: ofText((text, part) => (part ? text.replaceAll(part, '') : text)),
  replace: replacer('g'),
  replace_first: replacer(''),
  date: dotNetDate,
  batch_render: batchRender,
  batch_render_parallel: batchRender,
};

/** DotLiquid ignores unknown filters, and the published sets use some. */
export const unknownFilter =
  (name: string): Filters[string] =>
  (value) => {
    conversion().warn(`There is no filter ${name}, so its value was left as it was.`);
    return value;
  };
