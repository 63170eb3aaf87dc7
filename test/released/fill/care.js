import { BIMS_9, instrumentBody } from '../../support/factories.js';
import { concept, observation, UCUM } from '../../support/fhir.js';

const LOW_MOOD = { negative_statements: '2', crying: '2', weight: '50' };
const GOALS = [
  {
    flag: 'mood',
    description: 'Feels safe',
    target: { scale: 'drs', value: 1 },
    due_date: '2027-03-01',
    interventions: [{ description: 'An evening visit', owner: 'Named nurse' }],
  },
  { flag: 'nutrition', description: 'Regains weight', target: { scale: 'bmi', comparator: 'at_least', value: 20 } },
];

/** Organizations, instruments, and residents with their cases, assessments and care plans. */
export async function fillCare(site) {
  const { admin, make, ids } = site;
  ids.home = (await make.organization({ name: 'Test Home' })).id;
  ids.east = (await make.organization({ name: 'East Ward', parent_id: ids.home })).id;
  ids.west = (await make.organization({ name: 'West Ward', parent_id: ids.home })).id;
  await uploadInstruments(site);
  await assessResident(site);
  await recordDeaths(site);
  ids.deleted = (await make.resident({ lastname: 'Deleted' })).id;
  await admin.must('DELETE', `/v2/resident/${ids.deleted}`);
  ids.erased = (await make.resident({ lastname: 'Erased' })).id;
  await site.create(`resident/${ids.erased}/erase`, { reason: 'Test of erasure' });
}

/** Gives a case's resident a completed assessment and an active care plan that follows it. */
export async function planCare({ make, create }, stay, day) {
  const baseline = await make.careCore(stay, day, LOW_MOOD);
  return create('care-plan', { assessment_id: baseline.id, title: 'Test plan', goals: GOALS });
}

async function uploadInstruments({ create }) {
  await create('instrument', instrumentBody({ id: 'night-round' }));
  await create('instrument', instrumentBody({ id: 'night-round', title: 'Night round', reassess_days: 30 }));
  await create('instrument', {
    id: 'meals',
    questionnaire: {
      resourceType: 'Questionnaire',
      url: 'https://forms.example.org/meals',
      status: 'active',
      title: 'Meals',
      item: [{ linkId: 'ate', text: 'Ate lunch?', type: 'boolean', required: true }],
    },
  });
}

async function assessResident(site) {
  const { admin, fhir, make, create, ids, secrets } = site;
  const body = {
    firstname: 'Test Äijä',
    lastname: 'Assessed',
    nni: 'TEST-0001',
    gender: 2,
    birth_date: '1938-04-22',
    identifiers: [{ system: 'https://ehr.example.org/mrn', value: 'T100000001' }],
  };
  secrets.repeatable = { body, headers: { 'idempotency-key': 'test-key' } };
  ids.assessed = (await admin.must('POST', '/v2/resident', body, secrets.repeatable.headers)).id;
  const resident_id = ids.assessed;
  await make.case({ resident_id, organization_id: ids.west, start_date: '2025-03-01', end_date: '2025-04-01' });
  const stay = await make.case({ resident_id, organization_id: ids.east });
  const case_id = stay.id;

  const first = await make.completed({ case_id });
  await make.corrected(first, { answers: { C0200: '3' } });
  const closedPlan = await planCare(site, stay, '2026-03-01');
  await planCare(site, stay, '2026-06-01');
  await admin.must('PUT', `/v2/care-plan/${closedPlan.id}`, { status: 'completed' });
  const latest = await make.careCore(stay, '2026-09-01', { weight: '55' });
  await create(`assessment/${latest.id}/correct`, { reason: 'Not yet confirmed', answers: { fall: '1' } });
  await make.completed({ case_id, instrument: 'night-round', answers: { Q1: '1' } });
  await make.completed({ case_id, instrument: 'meals', answers: { ate: '1' } });

  await fhir.create(
    observation({
      subject: { reference: `Patient/${resident_id}` },
      code: concept('29463-7'),
      effectiveDateTime: '2026-11-28',
      valueQuantity: { value: 56.5, system: UCUM, code: 'kg' },
    }),
  );
  ids.draft = (await make.assessment({ case_id, reference_date: '2026-12-01', answers: BIMS_9 })).id;
  await create(`assessment/${ids.draft}/prefill`);
}

async function recordDeaths(site) {
  const { admin, fhir, make, ids } = site;
  ids.deceased = (await make.resident({ lastname: 'Deceased' })).id;
  const stay = await make.case({ resident_id: ids.deceased, organization_id: ids.east });
  ids.deceasedCase = stay.id;
  ids.deceasedPlan = (await planCare(site, stay, '2026-02-01')).id;
  await admin.must('PUT', `/v2/resident/${ids.deceased}`, { deceased: true });

  ids.deceasedOnDate = (await make.resident({ lastname: 'Deceased-On-Date' })).id;
  ids.deceasedOnDateCase = (await make.case({ resident_id: ids.deceasedOnDate, organization_id: ids.west })).id;
  await fhir.store({ ...(await fhir.read(`Patient/${ids.deceasedOnDate}`)), deceasedDateTime: '2026-10-05T04:30:00Z' });
}
