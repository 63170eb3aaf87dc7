// A deployment with residents to merge, for the tests of a file.
import { ids } from './api.js';
import { useDeployment } from './deployment.js';
import { fhirOf } from './fhir.js';
import { adt } from './hl7.js';
import { AINO, number, pidOf } from './people.js';

export const site = useDeployment();
export let fhir;
beforeAll(() => void (fhir = fhirOf(site.admin)));

const GOALS = [{ flag: 'cognition', description: 'Remembers more', target: { scale: 'bims', value: 10 } }];
export const subject = ({ id }) => ({ reference: `Patient/${id}` });
export const read = (type, { id }) => site.admin.read(`/v2/${type}/${id}`);
export const hl7 = (text) => site.admin.must('POST', '/v2/hl7', Buffer.from(text));
const send =
  (action) =>
  (survivor, source, more, query = '') =>
    site.admin.post(`/v2/resident/${survivor.id}/${action}${query}`, {
      source_id: source.id,
      reason: 'Checked',
      ...more,
    });
export const [merge, unmerge] = ['merge', 'unmerge'].map(send);

export async function resident(fields) {
  const identifier = number();
  return { ...(await site.make.resident({ ...AINO, identifiers: [identifier], ...fields })), identifier };
}

/** A resident with something of every kind. */
export async function withRecord(organization_id, start_date, fields) {
  const one = await resident(fields);
  const stay = await site.make.case({ resident_id: one.id, organization_id, start_date });
  await site.admin.must('POST', `/v2/case/${stay.id}/leave`, { date: start_date });
  await site.admin.must('POST', `/v2/case/${stay.id}/return`, { date: '2026-01-25' });
  const assessment = await site.make.completed({ case_id: stay.id, reference_date: start_date });
  const draft = await site.make.assessment({ case_id: stay.id });
  const plan = await site.admin.must('POST', '/v2/care-plan', { assessment_id: assessment.id, goals: GOALS });
  await hl7(adt('A08', pidOf(one, one.identifier), 'PV1|1|I|||||||||||||||||V1', 'AL1|1|DA|7980^Penicillin G^RXNORM'));
  return { ...one, stay, assessment, draft, plan };
}

/** All that an export says of a resident now, apart from versions and the trail. */
export async function stateOf({ id }) {
  const {
    fhir: versions,
    exported_at,
    merges,
    hl7_messages,
    ...rows
  } = await site.admin.read(`/v2/resident/${id}/export`);
  const state = { ...rows, fhir: versions.filter(({ current }) => current), messages: ids(hl7_messages) };
  return JSON.parse(
    JSON.stringify(state, (name, value) =>
      ['version', 'updated_at', 'versionId', 'lastUpdated'].includes(name) ? undefined : value,
    ),
  );
}
