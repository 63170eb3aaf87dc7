// Fills a database directly, with the product's own entities: over HTTP it would take longer than the benchmark.
import { created, migrate, newId, openDatabase } from '#database';
import { SearchParameters } from '#fhir';
import { RequestContext, readSettings } from '#platform';
import { Assessment } from '../../dist/libs/care/src/assessment/assessment.entity.js';
import { Case } from '../../dist/libs/care/src/case/case.entity.js';
import { IndicatorState, Tally } from '../../dist/libs/care/src/indicator/indicator.entity.js';
import { OrganizationRepository } from '../../dist/libs/care/src/organization/organization.repository.js';
import { termsOf } from '../../dist/libs/care/src/resident/resident-terms.js';
import { Resident, ResidentTerm } from '../../dist/libs/care/src/resident/resident.entity.js';
import { toEpisodeOfCare } from '../../dist/libs/care/src/case/case.fhir.js';
import { toOrganization } from '../../dist/libs/care/src/organization/organization.fhir.js';
import { toPatient } from '../../dist/libs/care/src/resident/resident.fhir.js';
import { RecordRepository } from '../../dist/libs/record/src/store/record.repository.js';
import { Versioning } from '../../dist/libs/record/src/store/versioning.js';
import { assessmentRows, Tallies } from './assessment-rows.js';
import { nameOf, result } from './records.js';

const [HOMES, WARDS_PER_HOME, BATCH] = [20, 10, 2000];

export const identifierOf = (number) => ({ system: 'urn:bench', value: `MRN-${number}` });

const versioning = new Versioning(
  { parameters: new SearchParameters() },
  { base: 'http://127.0.0.1' },
  { timeZone: 'UTC' },
);

function insertTwins(database, resources) {
  const drafts = resources.map((resource) => ({
    reference: `${resource.resourceType}/${resource.id}`,
    method: 'POST',
    resource,
    isReadOnly:
      resource.resourceType !== 'Patient' && !(resource.resourceType === 'Observation' && !resource.derivedFrom),
  }));
  return new RecordRepository(database, { emit: () => undefined }).write(drafts.map((draft) => versioning.next(draft)));
}

/** @param results How many Observations each resident has. */
export async function seed(env, count, results = 0) {
  const database = await openDatabase(readSettings(env));
  await migrate(database);
  const data = await new RequestContext('seed', []).run(async () => {
    const places = await seedOrganizations(database);
    const rows = [];
    const tallies = new Tallies();
    const size = Math.ceil(BATCH / (1 + results / 2));
    for (let start = 0; start < count; start += size) {
      const batch = Array.from({ length: Math.min(size, count - start) }, (_, index) =>
        rowsOf(start + index, places.wards, results),
      );
      await database.transaction(() => insert(database, batch));
      for (const {
        resident,
        stay,
        assessments: [completed, draft],
        standing,
      } of batch) {
        rows.push({ resident: resident.id, case: stay.id, completed: completed.id, draft: draft?.id });
        tallies.add(standing);
      }
    }
    await database.repository(Tally).insert(tallies.rows);
    return { ...places, rows };
  });
  // A database that grew by use would have been analysed by now.
  if (env.DATABASE_URL?.startsWith('postgres')) await database.manager.query('VACUUM ANALYZE');
  await database.close();
  return data;
}

async function seedOrganizations(database) {
  const repository = new OrganizationRepository(database);
  const add = async (name, parent_id) => {
    const organization = created({ name, parent_id });
    await repository.insert(organization, await repository.pathsUpFrom(parent_id));
    await insertTwins(database, [toOrganization(organization)]);
    return organization.id;
  };
  const places = { provider: await add('Provider', null), homes: [], wards: [] };
  for (let home = 0; home < HOMES; home++) {
    places.homes.push(await add(`Home ${home}`, places.provider));
    for (let ward = 0; ward < WARDS_PER_HOME; ward++)
      places.wards.push(await add(`Ward ${home}.${ward}`, places.homes[home]));
  }
  return places;
}

function rowsOf(number, wards, results) {
  const person = {
    firstname: nameOf(number * 7 + 3),
    lastname: nameOf(number),
    nni: `BENCH-${number}`,
    gender: 1 + (number % 2),
  };
  const resident = created({
    ...person,
    birth_date: `${1920 + (number % 40)}-06-15`,
    deceased: false,
    deceased_date: null,
    identifiers: [identifierOf(number)],
  });
  const stay = created({
    resident_id: resident.id,
    organization_id: wards[number % wards.length],
    start_date: '2026-01-01',
    end_date: null,
    leaves: [],
  });
  const observations = Array.from({ length: results }, (_, n) => ({
    ...result(`Patient/${resident.id}`, n),
    id: newId(),
  }));
  return { resident, stay, observations, ...assessmentRows(number, stay) };
}

async function insert(database, batch) {
  const twinsOf = ({ resident, stay, twins, observations }) => [
    toPatient(resident, { resourceType: 'Patient', id: resident.id }, 'urn:rai-api:nni'),
    toEpisodeOfCare(stay, { reference: `Patient/${resident.id}` }),
    ...twins,
    ...observations,
  ];
  await insertTwins(database, batch.flatMap(twinsOf));
  await database.repository(Resident).insert(batch.map(({ resident }) => resident));
  await database
    .repository(ResidentTerm)
    .insert(batch.flatMap(({ resident }) => termsOf(resident).map((term) => ({ term, resident_id: resident.id }))));
  await database.repository(Case).insert(batch.map(({ stay }) => stay));
  await database.repository(Assessment).insert(batch.flatMap(({ assessments }) => assessments));
  await database.repository(IndicatorState).insert(batch.map(({ standing }) => standing));
}
