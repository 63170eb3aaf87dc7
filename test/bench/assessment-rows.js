import { created } from '#database';
import { addDays } from '#platform';
import { evaluate } from '../../dist/libs/care/src/assessment/form/answers.js';
import { blankResponse, toQuestionnaireResponse } from '../../dist/libs/care/src/assessment/assessment.fhir.js';
import { toScoreObservations } from '../../dist/libs/care/src/assessment/score.fhir.js';
import { ASSESSED, dueEntry, EVERY_CASE, scoreEntry } from '../../dist/libs/care/src/indicator/entries.js';
import { BUILT_IN_INSTRUMENTS } from '../../dist/libs/care/src/instrument/built-in/index.js';
import { mdsAnswers } from '../../dist/apps/cli/src/sandbox/fictitious-answers.js';

const instrument = BUILT_IN_INSTRUMENTS.findLast(({ id }) => id === 'mds3-core');
const TODAY = new Date().toISOString().slice(0, 10);
/** Every 49th resident is in a different ward from the last, and has a draft, twins and a weight to prefill. */
const WORKED_ON = 49;

/** The sandbox's answers, with sizes and abilities scattered so that each ward has nearly every score. */
function formOf(number, stay, reference_date) {
  let state = 1 + number * 7919;
  const pick = (choices) => (state = (state * 48_271) % 2_147_483_647) % choices;
  const codes = {
    ...mdsAnswers(pick(5000), 1 + pick(4)),
    K0200A: String(58 + pick(16)),
    K0200B: String(95 + pick(130)),
    K0300: '0',
  };
  for (const item of Object.keys(codes))
    if (item.startsWith('GG')) codes[item] = `0${Math.min(6, 1 + (number % 7) * (pick(3) > 0) + pick(2))}`;
  const given = Object.entries(codes).map(([item, code]) => [
    item,
    { code, at: stay.created_at, user_id: null, client_id: 'bootstrap' },
  ]);
  const fields = { case_id: stay.id, resident_id: stay.resident_id, instrument: instrument.id, reference_date };
  return {
    ...created(fields),
    instrument_version: instrument.version,
    status: 'draft',
    answers: Object.fromEntries(given),
    scales: null,
  };
}

/** A completed assessment from the last 110 days, so that some are due and some overdue, and what follows from it. */
export function assessmentRows(number, stay) {
  const form = formOf(number, stay, addDays(TODAY, -1 - (number % 109)));
  const completed = {
    ...form,
    status: 'completed',
    completed_at: form.created_at,
    scales: evaluate(form, instrument).scales(),
  };
  const due_date = addDays(completed.reference_date, instrument.reassessDays);
  const scores = Object.entries(completed.scales).flatMap(([scale, { value }]) =>
    value === null ? [] : scoreEntry(scale, value),
  );
  const { id, resident_id, organization_id } = stay;
  const entries = [EVERY_CASE, ASSESSED, dueEntry(due_date), ...scores];
  const standing = { id, resident_id, organization_id, until_date: '9999-12-31', due_date, entries };
  if (number % WORKED_ON !== 0) return { assessments: [completed], standing, twins: [] };

  const draft = formOf(number + 1, stay, TODAY);
  const { K0200B: _, ...unweighed } = draft.answers;
  const assessments = [completed, { ...draft, answers: unweighed }];
  const subject = { reference: `Patient/${resident_id}` };
  const weights = [0, 30, 180].map((ago) => ({
    ...{
      resourceType: 'Observation',
      id: `${id}-${ago}`,
      status: 'final',
      subject,
      effectiveDateTime: addDays(TODAY, -ago),
    },
    code: { coding: [{ system: 'http://loinc.org', code: '29463-7' }] },
    valueQuantity: { value: 70, system: 'http://unitsofmeasure.org', code: 'kg' },
  }));
  const responses = assessments.map((one) =>
    toQuestionnaireResponse(one, evaluate(one, instrument), blankResponse(one, subject)),
  );
  return {
    assessments,
    standing,
    twins: [...responses, ...toScoreObservations(completed, subject, organization_id), ...weights],
  };
}

export class Tallies {
  #byKey = new Map();

  add({ organization_id, until_date, entries }) {
    for (const entry of entries) {
      const tally = this.#byKey.get(organization_id + entry) ?? { organization_id, until_date, entry, cases: 0 };
      this.#byKey.set(organization_id + entry, { ...tally, cases: tally.cases + 1 });
    }
  }

  get rows() {
    return [...this.#byKey.values()];
  }
}
