export interface Concept {
  text?: string;
  coding?: { code?: string; display?: string }[];
}
interface Quantity {
  comparator?: string;
  value?: string;
  unit?: string;
  code?: string;
}
interface Span {
  low?: Quantity;
  high?: Quantity;
}
interface ReferenceRange extends Span {
  text?: string;
  type?: Concept;
  appliesTo?: Concept[];
  age?: Span;
}

/** An Observation, or one of its components. Its numbers are text, with the digits that were sent. */
export interface Result {
  code: Concept;
  valueQuantity?: Quantity;
  valueCodeableConcept?: Concept;
  valueRatio?: { numerator?: Quantity; denominator?: Quantity };
  valueRange?: Span;
  valueBoolean?: boolean;
  valueString?: string;
  valueInteger?: string;
  valueDateTime?: string;
  valueTime?: string;
  dataAbsentReason?: Concept;
  interpretation?: Concept[];
  referenceRange?: ReferenceRange[];
}

export interface Observation extends Result {
  id: string;
  status: string;
  effectiveDateTime?: string;
  effectiveInstant?: string;
  effectivePeriod?: { start?: string; end?: string };
  component?: Result[];
  note?: { text: string }[];
}

/** By a resident's `gender`: HL7's codes, SNOMED CT's, and plain words. */
const SEXES: Record<number, { name: string; pattern: RegExp }> = {
  1: { name: 'Male', pattern: /^(m|248153007)$|\b(males?|m[ae]n)\b/i },
  2: { name: 'Female', pattern: /^(f|248152002)$|\b(females?|wom[ae]n)\b/i },
};
const CRITICAL = /^(HH|LL|AA|C|[CP][HL]|[HL]!+|>>|<<)$|(?<!\b(no|non|not)[ -])\b(crit|critical|critically|panic)\b/i;

export const textOf = (concept?: Concept): string | undefined =>
  concept?.text ?? concept?.coding?.[0]?.display ?? concept?.coding?.[0]?.code;

const textsOf = ({ text, coding = [] }: Concept): string[] =>
  [text, ...coding.flatMap(({ code, display }) => [code, display])].flatMap((one) => one ?? []);

export const isCritical = (flag: Concept): boolean => textsOf(flag).some((text) => CRITICAL.test(text));

const unitOf = (quantity?: Quantity): string => quantity?.unit ?? quantity?.code ?? '';

/** @param knownUnit This unit is left out, as the result beside it shows it. */
function amountOf(quantity?: Quantity, knownUnit = '1'): string {
  const unit = unitOf(quantity) === knownUnit ? '' : unitOf(quantity);
  return `${quantity?.comparator ?? ''}${quantity?.value ?? '?'} ${unit}`.trim();
}

function spanOf({ low, high }: Span, knownUnit?: string): string | undefined {
  if (low && high) return `${amountOf(low, unitOf(high))} – ${amountOf(high, knownUnit)}`;
  return low ? `≥ ${amountOf(low, knownUnit)}` : high && `≤ ${amountOf(high, knownUnit)}`;
}

export function valueOf(result: Result): string | undefined {
  const { valueQuantity, valueRatio, valueRange, valueBoolean, dataAbsentReason } = result;
  if (valueQuantity) return amountOf(valueQuantity);
  if (valueRatio) return `${amountOf(valueRatio.numerator)}:${amountOf(valueRatio.denominator)}`;
  if (valueRange) return spanOf(valueRange);
  if (valueBoolean !== undefined) return valueBoolean ? 'Yes' : 'No';
  if (dataAbsentReason) return `No result: ${textOf(dataAbsentReason) ?? 'no reason was given'}`;
  const { valueString, valueInteger, valueDateTime, valueTime, valueCodeableConcept } = result;
  return valueString ?? valueInteger ?? valueDateTime ?? valueTime ?? textOf(valueCodeableConcept);
}

const sexesIn = (group: Concept): (typeof SEXES)[number][] =>
  Object.values(SEXES).filter(({ pattern }) => textsOf(group).some((text) => pattern.test(text)));

/** Describes each reference range and whom it is for, leaving out those for the other sex. */
export function rangesOf({ referenceRange = [], valueQuantity }: Result, gender: number): string[] {
  const own = SEXES[gender];
  const fitting = referenceRange.filter(({ appliesTo = [] }) => {
    const sexes = appliesTo.flatMap(sexesIn);
    return !own || sexes.length === 0 || sexes.includes(own);
  });
  if (fitting.length === 0 && referenceRange.length > 0) return ["None was given for the resident's sex"];
  return fitting.map((range) => {
    const { text, type, appliesTo = [], age } = range;
    const groups = appliesTo.map(
      (group) => group.text ?? group.coding?.[0]?.display ?? sexesIn(group)[0]?.name ?? textOf(group),
    );
    const bounds = spanOf(range, unitOf(valueQuantity));
    // A text with no number only names the range.
    const isName = bounds !== undefined && !/\d/.test(text ?? '');
    const label = [textOf(type), ...groups, age && `age ${spanOf(age)}`, isName && text].filter(Boolean).join(', ');
    return [label, isName ? bounds : text].filter(Boolean).join(': ');
  });
}
