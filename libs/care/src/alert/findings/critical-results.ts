import { isJsonObject, type JsonObject, objectsIn, stringifyFhirJson } from '#fhir';
import { clip } from '#text';
import { choiceElement } from '../../instrument/fhir-values.js';
import { LOINC } from '../../instrument/instrument.fhir.js';
import { codingsIn, textsIn, wordsIn } from './concepts.js';
import { CRITICAL_RESULT, type Finding } from './finding.js';

const MAX_WORDS = 200;
const UNVERIFIED = 'unverified: read from a lab report before its review';

/** HL7's three critical codes, and the marks and words that laboratories use in their place. Table 0078 has none of those marks. */
const CRITICAL = /^(?:HH|LL|AA|C|[CP][HL]|[HL]!+|>>|<<)$|\b(?:crit(?:ical(?:ly)?)?|panic|cr[ií]tic[oa]|kriittinen)\b/i;
const NEGATED = /\b(?:no|non|not|ei)[ -](?:a )?(?:cr[ií]t|panic|kriit)/i;
const HIGH = /^(?:[CP]?H|HH|HU|H!+|>>?)$|\b(?:high|upper)\b/i;
const LOW = /^(?:[CP]?L|LL|LU|L!+|<<?)$|\blow(?:er)?\b/i;

/** @param result An Observation, or one of its components. */
export function criticalResultIn(result: JsonObject, found_at: string | null): Finding | undefined {
  if (!result.interpretation) return undefined;
  const marks = objectsIn(result.interpretation).flatMap(textsIn);
  if (!marks.some((mark) => CRITICAL.test(mark) && !NEGATED.test(mark))) return undefined;

  const isHigh = marks.some((mark) => HIGH.test(mark));
  const side = isHigh === marks.some((mark) => LOW.test(mark)) ? undefined : isHigh ? 'high' : 'low';
  const [type, content] = choiceElement(result, 'value');
  const shown = clip(describe(type, content), MAX_WORDS);
  const quantity = type === 'Quantity' && isJsonObject(content) ? content : {};
  const amount = Number(type === 'Integer' ? content : quantity.value);
  const unit = clip(textOf(quantity.code ?? quantity.unit), MAX_WORDS).toLowerCase();
  const isMeasured = Number.isFinite(amount);
  // The digits may differ between two copies of a result, as 6.80 does from 6.8.
  const value = isMeasured ? `${textOf(quantity.comparator)}${amount} ${unit}` : shown;
  const topic = `${CRITICAL_RESULT} ${clip(testOf(result.code), MAX_WORDS)}`;
  const name = clip(wordsIn(result.code) ?? 'Unnamed result', MAX_WORDS);
  return {
    flag: CRITICAL_RESULT,
    title: 'Critical result',
    detail: `${[name, shown].filter(Boolean).join(isMeasured ? ' ' : ': ')}, ${side ? `critically ${side}` : 'critical'}`,
    found_at,
    topic,
    value,
    grade: side && isMeasured ? { scale: `${side} ${unit}`, level: side === 'high' ? amount : -amount } : undefined,
    occurrence: { key: `${topic} ${value} ${Date.parse(found_at ?? '')}`, isCertain: found_at !== null },
  };
}

/** Checks an Observation that is not stored yet, as its lab report waits for review. */
export function unverifiedResultIn(result: JsonObject): Finding | undefined {
  const { effectiveDateTime } = result;
  const finding = criticalResultIn(result, typeof effectiveDateTime === 'string' ? effectiveDateTime : null);
  return finding && { ...finding, detail: `${finding.detail} (${UNVERIFIED})`, isUnverified: true };
}

function testOf(concept: unknown): string {
  const codings = codingsIn(concept);
  return textOf((codings.find(({ system }) => system === LOINC) ?? codings[0])?.code ?? wordsIn(concept));
}

function describe(type: string, value: unknown): string {
  if (!isJsonObject(value)) return textOf(value);
  if (type === 'Ratio') return [value.numerator, value.denominator].map(describeQuantity).join(':');
  if (type === 'Range') return [value.low, value.high].map(describeQuantity).join(' – ');
  return type === 'Quantity' ? describeQuantity(value) : (wordsIn(value) ?? '');
}

function describeQuantity(quantity: unknown): string {
  const { comparator, value, unit, code } = isJsonObject(quantity) ? quantity : ({} as JsonObject);
  return `${textOf(comparator)}${textOf(value)} ${textOf(unit ?? code)}`.trim();
}

/** A number keeps the digits that it was sent with. */
function textOf(value: unknown): string {
  return typeof value === 'string' ? value : value === undefined ? '' : stringifyFhirJson(value);
}
