import { RESULT_CODE } from './doors/resources.js';
import { GENDERS } from './doors/v2.js';

const keyIn = (entries, value) => [...entries].find(([, one]) => one === value)?.[0] ?? value;

/** Reads all that `/v2` and FHIR hold of a resident. */
export async function rowsOf({ admin, fhir }, id) {
  const path = `/v2/resident/${id}`;
  const [resident, assessments, latest, plans, { scales }, patient, resources] = await Promise.all([
    admin.read(`${path}/cases`),
    admin.allPages(`${path}/cases/assessment`),
    admin.get(`${path}/cases/assessment?latest=1`),
    admin.allPages(`${path}/care-plans`),
    admin.read(`${path}/scales`),
    fhir.read(`Patient/${id}`),
    fhir.all(`Patient/${id}/$everything?_type=EpisodeOfCare,QuestionnaireResponse,CarePlan,Observation&_count=1000`),
  ]);
  return {
    resident,
    assessments,
    latestId: latest.status === 200 ? latest.body.id : null,
    plans,
    scales,
    patient,
    resources,
  };
}

export const resultsIn = ({ resources }) => resources.filter(({ code }) => code?.coding?.[0].code === RESULT_CODE);

/** Puts a resident's rows in the model's words. An id that the model does not know is left as it is. */
export function storedOf(site, rows, { listedIds, dueCases }) {
  const { resident, assessments, plans, scales } = rows;
  const keyOf = (id) => (id ? keyIn(site.ids, id) : null);
  const nameOf = (id) => {
    const stay = resident.cases.find((one) => one.id === id);
    return stay ? `${keyIn(Object.entries(site.wards), stay.organization_id)} ${stay.start_date}` : id;
  };
  const results = {};
  for (const { valueQuantity } of resultsIn(rows))
    results[valueQuantity.value] = (results[valueQuantity.value] ?? 0) + 1;

  return {
    mergedInto: keyOf(resident.merged_into),
    isListed: listedIds.includes(resident.id),
    details: {
      given: resident.firstname,
      family: resident.lastname,
      birthDate: resident.birth_date,
      sex: keyIn(Object.entries(GENDERS), resident.gender),
    },
    died: resident.deceased_date ?? (resident.deceased || null),
    numbers: resident.identifiers.map(({ value }) => value).sort(),
    cases: byName(resident.cases, nameOf, (stay) => ({
      end: stay.end_date,
      endReason: stay.end_reason,
      previous: nameOf(stay.previous_case_id),
      leaves: stay.leaves.map(({ start_date, end_date }) => ({ start: start_date, end: end_date ?? null })),
      due: dueCases.find(({ id }) => id === stay.id)?.due_date ?? null,
    })),
    assessments: byName(assessments, keyOf, (assessment) => ({
      case: nameOf(assessment.case_id),
      day: assessment.reference_date,
      bims: assessment.scales.bims.value,
      status: assessment.status,
      supersededBy: keyOf(assessment.superseded_by),
    })),
    latest: keyOf(rows.latestId),
    series: scales.bims?.points.map(({ assessment_id }) => keyOf(assessment_id)) ?? [],
    plans: byName(plans, keyOf, ({ status, end_reason, goals }) => ({
      status,
      endReason: end_reason ?? null,
      evaluatedBy: status === 'active' ? keyOf(goals[0].evaluation?.assessment_id) : null,
    })),
    results,
  };
}

/** A second row of one name goes under its id, so that it cannot hide the first. */
function byName(rows, nameOf, view) {
  const named = {};
  for (const row of rows) named[nameOf(row.id) in named ? row.id : nameOf(row.id)] = view(row);
  return named;
}

export const storedIndicatorsOf = ({ cases, assessed, assessments, scales }) => ({
  cases,
  assessed,
  overdue: assessments.overdue,
  due: assessments.due,
  scores: scales.bims?.values.flatMap(({ value, count }) => Array(count).fill(value)).sort() ?? [],
});
