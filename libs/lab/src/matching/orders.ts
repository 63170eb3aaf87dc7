import { objectsIn, type Resource } from '#fhir';
import { loincIn, type Result } from '../fhir/observation.js';
import { type Content, dayOf } from '../fhir/report.js';

/** Tests that show a panel to have been done: one code of each group. */
const SODIUM_AND_CREATININE = [['2951-2'], ['2160-0', '14682-9']];
const BLOOD_COUNT = [['718-7'], ['6690-2', '26464-8'], ['777-3', '26515-7']];
const LIPIDS = [
  ['2093-3', '14647-2'],
  ['2085-9', '14646-4'],
];
export const PANELS = new Map([
  ['51990-0', SODIUM_AND_CREATININE],
  ['24321-2', SODIUM_AND_CREATININE],
  ['24323-8', [...SODIUM_AND_CREATININE, ['1751-7'], ['6768-6']]],
  ['58410-2', BLOOD_COUNT],
  ['57021-8', BLOOD_COUNT],
  ['24331-1', LIPIDS],
  ['57698-3', LIPIDS],
]);

/**
 * Finds the open orders that a result or the whole report fulfils. A test with two open orders is linked to neither.
 */
export function fulfilledOrders(content: Content, open: Resource[]): (result?: Result) => string[] {
  const codes = content.results.map(({ loinc }) => loinc.code);
  const isDone = (code: unknown): boolean =>
    (PANELS.get(String(code)) ?? [[String(code)]]).every((group) => group.some((one) => codes.includes(one)));
  const isNumbered = ({ identifier, requisition }: Resource): boolean =>
    [...objectsIn(identifier), ...objectsIn([requisition])].some(({ value }) => value === content.report_id);
  const isDue = ({ authoredOn, occurrenceDateTime, occurrencePeriod }: Resource): boolean =>
    [authoredOn, occurrenceDateTime, objectsIn([occurrencePeriod])[0]?.start].every(
      (from) => typeof from !== 'string' || from.slice(0, 10) <= (dayOf(content) ?? ''),
    );

  const fitting = open.filter((order) => isDue(order) && loincIn(order).some(isDone));
  const isAlone = (order: Resource): boolean =>
    !fitting.some((other) => other !== order && loincIn(other).some((code) => loincIn(order).includes(code)));
  const answered = [...new Set([...open.filter(isNumbered), ...fitting.filter(isAlone)])];
  return (result) =>
    answered
      .filter((order) => !result || loincIn(order).includes(result.loinc.code))
      .map(({ id }) => `ServiceRequest/${id}`);
}
