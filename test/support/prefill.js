import { concept, fhirOf, observation, UCUM } from './fhir.js';

export const WEIGHT = '29463-7';
export const HEIGHT = '8302-2';

/** A draft of 2026-08-01, and a way to add to its resident's record. */
export async function startDraft(site, fields) {
  const draft = await site.make.assessment({ reference_date: '2026-08-01', ...fields });
  const subject = { reference: `Patient/${draft.resident_id}` };
  const record = (code, effectiveDateTime, more) =>
    fhirOf(site.admin).create(observation({ code: concept(code), subject, effectiveDateTime, ...more }));
  return {
    draft,
    record,
    measure: (code, day, value, unit, more) =>
      record(code, day, { valueQuantity: { value, system: UCUM, code: unit }, ...more }),
    /** Values by day, each a number or a LOINC answer code. */
    async chart(code, values, more) {
      const made = [];
      for (const [day, value] of Object.entries(values)) {
        const typed = typeof value === 'number' ? { valueInteger: value } : { valueCodeableConcept: concept(value) };
        made.push(await record(code, day, { ...typed, ...more }));
      }
      return made;
    },
    complete: () => site.admin.post(`/v2/assessment/${draft.id}/complete`),
    prefill: (query = '') => site.admin.must('POST', `/v2/assessment/${draft.id}/prefill${query}`),
    answer: (answers) => site.admin.must('PUT', `/v2/assessment/${draft.id}`, { answers }),
  };
}

export const outcomes = ({ proposals }) => Object.fromEntries(proposals.map(({ item, outcome }) => [item, outcome]));

export const proposalFor = (id, { proposals }) => proposals.find(({ item }) => item === id);
