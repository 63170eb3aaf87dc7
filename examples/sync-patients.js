// Syncs FHIR Patients from an NDJSON file as residents, admits them, records an assessment and prints the scores.
// It uses the typed client, and a second run changes nothing. The answers are made up: use it on a test server.
//
//   RAI_CLIENT_SECRET=… node examples/sync-patients.js examples/patients.ndjson
import { readPatients } from './patient-file.js';
import { connect } from './rai-client.js';

const WARD = 'Example Sync Ward';
const SOURCE_SYSTEM = 'urn:rai-api:example:patient-id';
const FINNISH_SYSTEM = 'urn:oid:1.2.246.21';
const GENDERS = { male: 1, female: 2, other: 9, unknown: 0 };

// prettier-ignore
const ANSWERS = {
  B0100: '0', B0700: '0',
  C0100: '1', C0200: '3', C0300A: '3', C0300B: '2', C0300C: '1', C0400A: '2', C0400B: '1', C0400C: '0',
  D0100: '1', D0150A1: '1', D0150A2: '1', D0150B1: '0', D0150B2: '0',
};

const at = (id, query) => ({ params: { path: { id }, query } });

function toResident(patient) {
  if (!patient.id) throw new Error('the Patient has no id');
  const name = patient.name?.find(({ use }) => use === 'official') ?? patient.name?.[0];
  const identifiers = (patient.identifier ?? []).filter(({ system, value }) => system && value);
  const isRecordNumber = ({ type }) => type?.coding?.some(({ code }) => code === 'MR');
  return {
    identifier: { system: SOURCE_SYSTEM, value: patient.id },
    identifiers: identifiers.filter(isRecordNumber).map(({ system, value }) => ({ system, value })),
    nni: identifiers.find(({ system }) => system === FINNISH_SYSTEM)?.value,
    firstname: name?.given?.join(' '),
    lastname: name?.family,
    gender: GENDERS[patient.gender] ?? patient.gender,
    birth_date: patient.birthDate,
    // A Patient that says nothing of a death must not take back one that a nurse has recorded.
    deceased: patient.deceasedBoolean,
    deceased_date: patient.deceasedDateTime?.slice(0, 10),
  };
}

async function findOrCreateWard(api) {
  const [ward] = await api.get('/v2/organization', { params: { query: { organization_name: WARD } } });
  return ward ?? api.post('/v2/organization', { body: { name: WARD } });
}

/** Someone who had died before the first sync gets a closed case on their last day. Nobody is discharged here. */
async function admit(api, resident, ward) {
  const { cases } = await api.get('/v2/resident/{id}/cases', at(resident.id));
  const today = new Date().toISOString().slice(0, 10);
  const day = resident.deceased_date ? `${resident.deceased_date}-01-01`.slice(0, 10) : today;
  const period = { start_date: day, end_date: resident.deceased ? day : undefined };
  return (
    cases.find(({ organization_id }) => organization_id === ward.id) ??
    api.post('/v2/case', { body: { resident_id: resident.id, organization_id: ward.id, ...period } })
  );
}

/** Each step looks first, so a run that was cut short is finished by the next. */
async function assess(api, stay) {
  const earlier = await api.get('/v2/resident/{id}/cases/assessment', at(stay.resident_id));
  const form = { case_id: stay.id, instrument: 'mds3-core', reference_date: stay.start_date, answers: ANSWERS };
  const assessment =
    earlier.findLast(({ case_id }) => case_id === stay.id) ?? (await api.post('/v2/assessment', { body: form }));
  if (assessment._links.complete) await api.post('/v2/assessment/{id}/complete', at(assessment.id));
}

async function syncPatient(api, ward, patient) {
  const resident = await api.post('/v2/resident/_upsert', { body: toResident(patient) });
  await assess(api, await admit(api, resident, ward));
  const { scales } = await api.get('/v2/resident/{id}/cases/assessment', at(resident.id, { latest: '1' }));
  // A scale with no value has a `reason`, such as the items that are not answered yet.
  const scores = Object.entries(scales)
    .filter(([, { value }]) => value !== null)
    .map(([id, { value, band }]) => `${id} ${value}${band ? ` (${band})` : ''}`);
  console.log(`${resident.lastname}, ${resident.firstname}: ${scores.join(', ')}`);
}

async function main([file], env) {
  if (!file) throw new Error('Usage: RAI_CLIENT_SECRET=… node examples/sync-patients.js FILE.ndjson');
  const entries = readPatients(file);
  if (entries.length === 0) throw new Error(`${file} holds no Patients.`);
  const api = connect(env);
  const ward = await findOrCreateWard(api);
  let failed = 0;
  for (const { place, parse } of entries) {
    try {
      await syncPatient(api, ward, parse());
    } catch (error) {
      failed++;
      console.error(`${place}: ${error.message}`);
    }
  }
  console.log(`${entries.length - failed} of ${entries.length} patients are in sync.`);
  return failed === 0;
}

try {
  process.exitCode = (await main(process.argv.slice(2), process.env)) ? 0 : 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
