import { amountIn, extensionOf, isJsonObject, type JsonObject } from '#fhir';
import { DASH, SKIPPED } from '#scales';
import type { ItemDto } from './definition.dto.js';
import { CORE_EXTENSION, LOINC } from './instrument.fhir.js';
import { codeFor, codesOfItem, isNumeric, isPlainUnit, roundedFor, typeOf } from './item-values.js';

const SNOMED_CT = 'http://snomed.info/sct';
/** SNOMED CT's answers, each with LOINC's for the same word. */
const YES_AND_NO = new Map([
  ['373066001', { label: 'yes', loinc: 'LA33-6' }],
  ['373067005', { label: 'no', loinc: 'LA32-8' }],
]);

export const ABSENT_REASON = `${CORE_EXTENSION}data-absent-reason`;

/** The type and content of a choice element such as `value[x]`. */
export function choiceElement(element: JsonObject, prefix: string): [type: string, value: unknown] {
  const name = Object.keys(element).find((key) => key.startsWith(prefix));
  return name ? [name.slice(prefix.length), element[name]] : ['', undefined];
}

/** Reads a QuestionnaireResponse's answer, which may give only the reason why it has no value. */
export function answerText(item: ItemDto, answer: JsonObject): string | undefined {
  const reason = choiceElement(answer, 'value')[0] === '' && extensionOf(answer, ABSENT_REASON)?.valueCode;
  if (!reason) return valueText(item, ...choiceElement(answer, 'value'));
  return reason === 'not-applicable' ? SKIPPED : DASH;
}

/** Converts a FHIR value to an answer's text, or returns undefined. The text is not yet checked against the item. */
export function valueText(item: ItemDto, type: string, value: unknown): string | undefined {
  if (type === 'Boolean') return isYesOrNo(item) ? String(Number(value)) : undefined;
  if (type === 'Integer' || type === 'Decimal') return String(Number(value));
  if (typeof value === 'string') {
    const byLabel = typeOf(item) === 'choice' && codesOfItem(item).filter(({ label }) => label === value);
    return byLabel && byLabel.length === 1 ? byLabel[0]?.code : value;
  }
  if (!isJsonObject(value)) return undefined;
  if (type === 'Coding') return codeIn(item, value);
  if (type !== 'Quantity' || !isNumeric(item)) return undefined;
  const amount = item.unit ? amountIn(item.unit, value) : plainAmount(value);
  return amount === undefined ? undefined : String(item.unit ? roundedFor(item, amount) : amount);
}

/** A code of another system matches only if the instrument lists it, or if it is a plain yes or no. */
export function knownCodeIn(item: ItemDto, { system, code }: JsonObject): string | undefined {
  const codes = codesOfItem(item);
  const plain = system === SNOMED_CT ? YES_AND_NO.get(String(code)) : undefined;
  const loinc = system === LOINC ? String(code) : plain?.loinc;
  const known =
    codes.find(
      (one) =>
        (loinc !== undefined && (one.loinc ?? []).includes(loinc)) ||
        (one.system !== undefined && one.system === system && one.code === code),
    ) ?? codes.find(({ label }) => label.toLowerCase() === plain?.label);
  return known?.code;
}

function codeIn(item: ItemDto, coding: JsonObject): string | undefined {
  const namesSystem = coding.system !== undefined && codesOfItem(item).some(({ system }) => system !== undefined);
  const isOurs = typeof coding.code === 'string' && !namesSystem && !contradictsItself(item, coding);
  return knownCodeIn(item, coding) ?? (isOurs ? String(coding.code) : undefined);
}

/** If a coding's display is the label of another of our codes, the sender numbers its answers differently. */
export function contradictsItself(item: ItemDto, coding: unknown): boolean {
  if (!isJsonObject(coding)) return false;
  const worded = codesOfItem(item).filter(({ label }) => label.toLowerCase() === String(coding.display).toLowerCase());
  return worded.length > 0 && !worded.some(({ code }) => code === codeFor(item, String(coding.code)));
}

function isYesOrNo(item: ItemDto): boolean {
  const [no, yes] = ['0', '1'].map((code) =>
    codesOfItem(item)
      .find((one) => one.code === code)
      ?.label.toLowerCase(),
  );
  return no === 'no' && yes === 'yes';
}

function plainAmount({ value, comparator, code = '1' }: JsonObject): number | undefined {
  const isPlain = comparator === undefined && typeof code === 'string' && isPlainUnit(code);
  return isPlain && value !== undefined ? Number(value) : undefined;
}
