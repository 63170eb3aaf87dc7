import { addDays } from './days.js';

const FIRST_DUE_ON_DAY = 14;
const REASSESS_DAYS = 92;
const DUE_WITHIN_DAYS = 14;

/** A case has no key that every door knows, so both sides name it by its ward and first day. */
const nameOf = (stay) => (stay ? `${stay.ward} ${stay.start}` : null);
const byKey = (items, view, keyOf = ({ key }) => key) =>
  Object.fromEntries(items.map((one) => [keyOf(one), view(one)]));
const chainOf = (stay) => (stay ? [...chainOf(stay.previous), stay] : []);

const latestOf = (model, stay) =>
  model.inForceOf(stay.resident).findLast((assessment) => chainOf(stay).includes(assessment.stay));

function dueDayOf(model, stay) {
  const latest = latestOf(model, stay);
  return latest ? addDays(latest.day, REASSESS_DAYS) : addDays(chainOf(stay)[0].start, FIRST_DUE_ON_DAY - 1);
}

/** Only an active plan follows every later change, so the evaluation of a closed one is not compared. */
function evaluationOf(model, { status, baseline }) {
  if (status !== 'active') return null;
  return model.inForceOf(baseline.stay.resident).find(({ day }) => day > baseline.day)?.key ?? null;
}

/** Gives what the record must show of a resident, in the form in which `stored.js` reads it. */
export function expectedOf(model, resident) {
  const assessments = model.assessmentsOf(resident);
  return {
    mergedInto: resident.mergedInto?.key ?? null,
    isListed: !resident.mergedInto,
    details: resident.details,
    died: resident.died,
    numbers: resident.mergedInto ? [] : [...resident.numbers, ...resident.oldNumbers].map(({ value }) => value).sort(),
    cases: byKey(
      model.casesOf(resident),
      (stay) => ({
        end: stay.end,
        endReason: stay.endReason,
        previous: nameOf(stay.previous),
        leaves: stay.leaves,
        due: stay.end ? null : dueDayOf(model, stay),
      }),
      nameOf,
    ),
    assessments: byKey(assessments, ({ stay, day, bims, status, supersededBy }) => ({
      case: nameOf(stay),
      day,
      bims,
      status,
      supersededBy: supersededBy?.key ?? null,
    })),
    latest: assessments.findLast(({ status }) => status !== 'withdrawn')?.key ?? null,
    series: model.inForceOf(resident).map(({ key }) => key),
    plans: byKey(model.plansOf(resident), (plan) => ({
      status: plan.status,
      endReason: plan.endReason,
      evaluatedBy: evaluationOf(model, plan),
    })),
    results: byKey(
      model.results.filter((result) => result.resident === resident),
      () => 1,
      ({ value }) => value,
    ),
  };
}

export function expectedIndicatorsOf(model, wards, today) {
  const open = model.cases.filter(({ ward, end }) => wards.includes(ward) && !end);
  const dueDays = open.map((stay) => dueDayOf(model, stay));
  const scores = open.flatMap((stay) => latestOf(model, stay)?.bims ?? []);
  return {
    cases: open.length,
    assessed: scores.length,
    overdue: dueDays.filter((day) => day < today).length,
    due: dueDays.filter((day) => day >= today && day <= addDays(today, DUE_WITHIN_DAYS)).length,
    scores: scores.sort(),
  };
}
