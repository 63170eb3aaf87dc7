import { dateSpan, numberSpan, type Span } from '#fhir';
import { orderOf, qualifierOf } from '../store/encoding.js';
import { type IndexCriterion, RANK, type Where } from './criterion.js';
import { badParameter, splitUnescaped, unescaped } from './query.js';
import { allOf, anyOf, type Sql } from '../store/sql.js';
import { type SearchArgument, inSlots } from './term-criteria.js';

const PREFIXED = /^(eq|ne|gt|lt|ge|le|sa|eb|ap)?([^]*)$/;

/** Compares the columns of a stored range with a searched one. */
export type Comparison = (low: string, high: string, sql: Sql) => string;

function splitPrefix(text: string): [prefix: string, rest: string] {
  const [, prefix = 'eq', rest = ''] = PREFIXED.exec(text) ?? [];
  // A plus that was not escaped in the URL arrives as a space.
  return [prefix, rest.replace(' ', '+')];
}

/** The table of prefixes in the specification, for the searched range `span`. */
function compare(prefix: string, span: Span): Comparison {
  return (low, high, sql) => {
    const within = (): string =>
      `(${low} >= ${sql.value(span.low)} AND ${high} BETWEEN ${sql.value(span.low)} AND ${sql.value(span.high)})`;
    const above = (): string => `${high} > ${sql.value(span.high)}`;
    const below = (): string => `${low} < ${sql.value(span.low)}`;
    const conditions: Record<string, () => string> = {
      eq: within,
      ne: () => `NOT ${within()}`,
      gt: above,
      lt: below,
      ge: () => `${high} >= ${sql.value(span.low)} AND (${above()} OR ${low} >= ${sql.value(span.low)})`,
      le: () => `(${below()} OR ${high} <= ${sql.value(span.high)})`,
      sa: () => `${low} > ${sql.value(span.high)}`,
      eb: () => `${high} < ${sql.value(span.low)}`,
      ap: () => `${high} >= ${sql.value(span.low)} AND ${low} <= ${sql.value(span.high)}`,
    };
    return conditions[prefix]?.() ?? '';
  };
}

export function dateComparison(name: string, value: string, zone: string): Comparison {
  const [prefix, text] = splitPrefix(unescaped(value));
  const span = dateSpan(text, zone);
  if (!span) throw badParameter(name, 'must be a date such as 2026-03, ge2026-03-01 or lt2026-03-01T08:00:00Z');
  // "Approximately" is a tenth of the distance from now, as the specification recommends.
  const slack = prefix === 'ap' ? Math.round(Math.abs(Date.now() - span.low) / 10) : 0;
  return compare(prefix, { low: span.low - slack, high: span.high + slack });
}

function numberComparison(name: string, value: string): Comparison {
  const [prefix, text] = splitPrefix(value);
  const number = numberSpan(text);
  if (!number) throw badParameter(name, 'must be a number such as 5.4, gt100 or 1e-3, with |system|code for a unit');
  const { exact, low, high } = number;
  if (prefix === 'ap') {
    const slack = Math.min(Math.abs(exact) / 10, Number.MAX_VALUE);
    return compare(prefix, {
      low: orderOf(Math.min(low, exact - slack)),
      high: orderOf(Math.max(high, exact + slack)),
    });
  }
  // Precision counts only for equality: gt100 means above exactly 100.
  const isImplied = prefix === 'eq' || prefix === 'ne';
  const span = isImplied
    ? { low: orderOf(low), high: Math.max(orderOf(exact), orderOf(high) - 1) }
    : { low: orderOf(exact), high: orderOf(exact) };
  return compare(prefix, span);
}

function ranges(slots: Where, alternatives: Where[]): IndexCriterion {
  const where: Where = (row, sql) =>
    `${slots(row, sql)} AND ${anyOf(alternatives.map((alternative) => alternative(row, sql)))}`;
  return { kind: 'index', table: 'fhir_range', where, rank: RANK.unsure };
}

export function dateCriterion({ name, parameter, values }: SearchArgument, zone: string): IndexCriterion {
  const comparisons = values.map((value) => dateComparison(name, value, zone));
  return ranges(
    inSlots(parameter, 'date'),
    comparisons.map((holds) => (row, sql) => holds(`${row}.low`, `${row}.high`, sql)),
  );
}

/** `5.4`, `5.4|system|code`, or `5.4||code`, which also matches the unit's text. Units are not converted. */
export function amountCriterion({ name, parameter, values }: SearchArgument): IndexCriterion {
  const alternatives = values.map((value): Where => {
    const [number = '', system, code, extra] = splitUnescaped(value, '|').map(unescaped);
    if (system !== undefined && (parameter.kind === 'number' || code === undefined || extra !== undefined)) {
      const form = 'must be number, number|system|code or number||code';
      throw badParameter(name, parameter.kind === 'number' ? 'takes no unit' : form);
    }
    const holds = numberComparison(name, number);
    return (row, sql) => {
      const is = (column: string, text: string): string => `${row}.${column} = ${sql.value(qualifierOf(text))}`;
      const unit = code ? [system ? is('unit_code', code) : anyOf([is('unit_code', code), is('unit_text', code)])] : [];
      return allOf([holds(`${row}.low`, `${row}.high`, sql), ...(system ? [is('unit_system', system)] : []), ...unit]);
    };
  });
  return ranges(inSlots(parameter, 'amount'), alternatives);
}
