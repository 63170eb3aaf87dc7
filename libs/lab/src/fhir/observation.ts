import { Decimal, isJsonObject, type JsonObject, objectsIn, type Resource } from '#fhir';
import type { LabResult } from '../reading/extraction.js';

export const LOINC = 'http://loinc.org';
const TERMINOLOGY = 'http://terminology.hl7.org/CodeSystem';
const QUANTITY = /^([<>]=?)?(-?(?:0|[1-9]\d*)(?:\.\d+)?)$/;

export type Result = Omit<LabResult, 'page' | 'box'>;

export const concept = (system: string, code: string): JsonObject => ({
  coding: [{ system: `${TERMINOLOGY}/${system}`, code }],
});

export const loincIn = ({ code }: Resource): unknown[] =>
  objectsIn(isJsonObject(code) ? code.coding : []).flatMap((coding) => (coding.system === LOINC ? coding.code : []));

/** Maps one row to Observation fields. Digits are kept as printed, because 1.10 is more precise than 1.1. */
export function observationOf(result: Result): JsonObject {
  const { test_name, loinc, flag, reference_range, reference_low, reference_high } = result;
  const coding = loinc.code ? [{ system: LOINC, code: loinc.code, display: loinc.display ?? undefined }] : undefined;
  const [low, high] = [reference_low, reference_high].map((bound) => quantityOf(bound ?? '', result));
  return {
    category: [concept('observation-category', 'laboratory')],
    code: { coding, text: test_name },
    ...valueOf(result),
    interpretation: flag ? [concept('v3-ObservationInterpretation', flag)] : undefined,
    referenceRange: reference_range ? [{ low, high, text: reference_range }] : undefined,
  };
}

function valueOf(result: Result): JsonObject {
  const { value_text, unit } = result;
  const valueQuantity = quantityOf(value_text, result);
  if (valueQuantity) return { valueQuantity };
  const dilution = /^1:(\d+)$/.exec(value_text)?.[1];
  if (dilution) return { valueRatio: { numerator: { value: 1 }, denominator: { value: Number(dilution) } } };
  return { valueString: unit && /\d/.test(value_text) ? `${value_text} ${unit}` : value_text };
}

function quantityOf(text: string, { unit, ucum }: Result): JsonObject | undefined {
  const [, comparator, digits] = QUANTITY.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const coded = ucum && { system: 'http://unitsofmeasure.org', code: ucum };
  return { value: new Decimal(digits), comparator, unit: unit || undefined, ...coded };
}
