import { GENDERS } from './doors/v2.js';

const idIn = (link) => link?.reference.split('/')[1] ?? null;

function statusesOf({ status, superseded_by, corrects }) {
  if (status === 'draft') return { response: 'in-progress' };
  if (status === 'withdrawn' || superseded_by) return { response: 'entered-in-error', score: 'entered-in-error' };
  return corrects ? { response: 'amended', score: 'corrected' } : { response: 'completed', score: 'final' };
}

/** Gives the twins that a resident's `/v2` rows call for. */
export function expectedTwinsOf({ responseIds }, { resident, assessments, plans }) {
  const twins = {
    Patient: {
      version: resident.version,
      name: `${resident.firstname} ${resident.lastname}`,
      birthDate: resident.birth_date,
      gender: resident.gender,
      died: resident.deceased_date,
      numbers: resident.identifiers.map(({ value }) => value).sort(),
      isActive: !resident.merged_into,
      replacedBy: resident.merged_into,
    },
  };
  for (const { id, version, organization_id, start_date, end_date, leaves } of resident.cases) {
    const ongoing = leaves.some((leave) => !leave.end_date) ? 'onhold' : 'active';
    const status = end_date ? 'finished' : ongoing;
    twins[`EpisodeOfCare/${id}`] = { version, status, ward: organization_id, start: start_date, end: end_date };
  }
  for (const assessment of assessments) {
    const { id, reference_date: day, scales } = assessment;
    const { response, score } = statusesOf(assessment);
    twins[`QuestionnaireResponse/${responseIds.get(id) ?? id}`] = { status: response, day };
    if (score) twins[`Observation/${id}.bims`] = { status: score, value: scales.bims.value };
  }
  for (const { id, version, status } of plans) twins[`CarePlan/${id}`] = { version, status };
  return twins;
}

const versionOf = ({ meta }) => Number(meta.versionId);

const VIEWS = {
  EpisodeOfCare: (twin) => ({
    version: versionOf(twin),
    status: twin.status,
    ward: idIn(twin.managingOrganization),
    start: twin.period.start,
    end: twin.period.end ?? null,
  }),
  QuestionnaireResponse: ({ status, authored }) => ({ status, day: authored.slice(0, 10) }),
  Observation: ({ id, status, valueQuantity }) => id.endsWith('.bims') && { status, value: valueQuantity.value },
  CarePlan: (twin) => ({ version: versionOf(twin), status: twin.status }),
};

export function storedTwinsOf({ patient, resources }) {
  const twins = {
    Patient: {
      version: versionOf(patient),
      name: `${patient.name[0].given.join(' ')} ${patient.name[0].family}`,
      birthDate: patient.birthDate,
      gender: GENDERS[patient.gender],
      died: patient.deceasedDateTime?.slice(0, 10) ?? null,
      numbers: (patient.identifier ?? []).map(({ value }) => value).sort(),
      isActive: patient.active !== false,
      replacedBy: idIn(patient.link?.find(({ type }) => type === 'replaced-by')?.other),
    },
  };
  for (const resource of resources) {
    const view = VIEWS[resource.resourceType]?.(resource);
    if (view) twins[`${resource.resourceType}/${resource.id}`] = view;
  }
  return twins;
}
