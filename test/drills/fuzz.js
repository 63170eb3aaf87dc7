// Generated and mutated input for every route and parser: no fault of the server's, no hang, no runaway memory.
import { bulkOf } from '../support/bulk.js';
import { operations } from '../support/contract.js';
import { createDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { factories } from '../support/factories.js';
import { concept, fhirOf } from '../support/fhir.js';
import { formOf, reportFor } from '../support/lab.js';
import { memoryOf } from '../support/memory.js';
import { receiver } from '../support/receiver.js';
import { isSuccess, send } from './drill.js';
import { PARSERS } from './parser-input.js';
import { requestFor } from './route-input.js';

const MAX_MEGABYTES = 500;
const SEARCHED = ['Patient', 'Observation', 'DiagnosticReport', 'ServiceRequest', 'AuditEvent', 'RiskAssessment'];

/** Things for the requests to name, by their kind in a path. The drill's own client is not among them. */
async function things(system, partner, round) {
  const [make, fhir] = [factories(system), fhirOf(system)];
  const create = (resource, body) => system.must('POST', `/v2/${resource}`, body);
  const [stay, client] = [await make.case(), await make.client('resident:read')];
  const { id: case_id, resident_id } = stay;
  const completed = await make.completed({ case_id });
  const pdf = await reportFor({ name: 'Test Nobody' }, { reportId: `A${round}`, date: `20${10 + round}-03-16` });
  const channel = { type: 'rest-hook', endpoint: partner.url };
  const report = { resourceType: 'DiagnosticReport', status: 'final', code: concept('11502-2') };
  const job = (await bulkOf(system).location(bulkOf(system).start([{ resourceType: 'Device' }]))).split('/').at(-1);
  await system.must('PUT', '/fhir/templates/kept', Buffer.from('{}'), { 'content-type': 'text/plain' });
  const made = {
    resident: [resident_id, (await make.resident()).id],
    organization: [stay.organization_id, (await make.organization()).id],
    case: [case_id],
    assessment: [completed.id, (await make.assessment({ case_id, reference_date: '2026-03-01' })).id],
    'care-plan': [
      (
        await create('care-plan', {
          assessment_id: completed.id,
          goals: [{ flag: 'cognition', description: 'Recalls' }],
        })
      ).id,
    ],
    client: [client.id],
    user: [(await make.user()).id],
    role: [(await make.role(['resident:read'])).id],
    webhook: [(await create('webhook', { url: partner.url, events: ['case.created'] })).id],
    subscription: [
      (
        await fhir.create({
          resourceType: 'Subscription',
          status: 'requested',
          reason: 'Drill',
          criteria: 'Flag?',
          channel,
        })
      ).id,
    ],
    'hl7-sender': [(await create('hl7-sender', { name: `Fuzz ${round}`, client_id: client.id })).id],
    'lab-report': [(await create('lab-report', formOf(pdf))).id],
    'audit-event': [(await system.read('/v2/audit-events?limit=1'))[0].id],
    DiagnosticReport: [(await fhir.create({ ...report, subject: { reference: `Patient/${resident_id}` } })).id],
    Group: [(await fhir.create({ resourceType: 'Group', type: 'person', actual: true })).id],
    ConceptMap: [(await fhir.create({ resourceType: 'ConceptMap', status: 'active' })).id],
  };
  const { rest } = await fhir.read('metadata');
  const fixed = { instrument: ['mds3-core'], scale: ['bims'], templates: ['kept'], job: [job], _jobs: [job] };
  const { questionnaire } = await fhir.read(`QuestionnaireResponse/${completed.id}`);
  return {
    ...made,
    ...fixed,
    pdf,
    questionnaire,
    searchable: rest[0].resource.filter(({ type }) => SEARCHED.includes(type)),
  };
}

export async function run(drill) {
  const [rounds, perRoute, perParser] = drill.isShort ? [1, 3, 30] : [8, 12, 200];
  const [database, partner] = [await createDatabase(drill.serverUrl), await receiver()];
  drill.atEnd(partner.close);
  const { hostname, port } = new URL(database.env.DATABASE_URL ?? partner.url);
  const env = {
    NODE_OPTIONS: `--import=${new URL('fence.js', import.meta.url)}`,
    TEST_FENCE: `${partner.host},${hostname}:${port || 5432}`,
    RAI_OUTBOUND_ALLOW: partner.host,
    RAI_CONVERT_SECONDS: '2',
  };
  const { server, system } = await drill.site(env, database);
  const counts = { sent: 0, accepted: 0 };
  const reported = new Set();
  async function attempt(name, request) {
    const [method, path, body, headers] = request;
    const answer = await send(path.startsWith('/oauth') ? server : system, ...request);
    counts.sent++;
    counts.accepted += isSuccess(answer);
    if ((answer.status > 0 && answer.status < 500) || reported.has(name)) return;
    reported.add(name);
    const sent = Buffer.isBuffer(body) || body instanceof URLSearchParams ? String(body) : body;
    const input = JSON.stringify([method, path, headers, sent]).replaceAll(/(.+?)\1{20,}/g, '$1…');
    drill.faults.push(`${name}: ${answer.status} ${answer.text.slice(0, 80)}\n    ${input.slice(0, 1500)}`);
  }

  // What deletes comes last, so that the others find something.
  const isFinal = ({ method, path }) => Number(method === 'DELETE' || /erase|approve|reject/.test(path));
  const routes = operations.toSorted((a, b) => isFinal(a) - isFinal(b));
  for (let round = 0; round < rounds; round++) {
    const known = await things(system, partner, round);
    for (const [name, inputOf] of Object.entries(PARSERS))
      for (let n = 0; n < perParser / (name === 'NDJSON' ? 10 : 1); n++)
        for (const request of inputOf(drill.random, known)) await attempt(name, request);
    for (const operation of routes)
      for (let n = 0; n < perRoute; n++)
        await attempt(`${operation.method} ${operation.path}`, requestFor(drill.random, operation, known));
    // An import from a URL that does not answer waits to be tried again, and a client may have only so many.
    for (const { id } of await database.query("SELECT id FROM job WHERE kind = 'import' AND status = 'queued'"))
      await send(system, 'DELETE', `/v2/job/${id}`);
  }

  await eventually(async () => {
    const left = await database.query("SELECT id FROM job WHERE kind <> 'delivery' AND status = 'running'");
    if (left.length > 0) throw new Error(`${left.length} jobs do not end.`);
  }, 60);
  const peak = Math.round(memoryOf(server.pid).peak);
  drill.expect(peak < MAX_MEGABYTES, `Memory rose to ${peak} MB.`);
  await drill.expectCleanStop(server);
  // A batch's entry, an HL7 message or a job fails without a 500, but is logged. An import may wait for its URL.
  const isWaiting = ({ msg, error }) => msg === 'job will be tried again' && error?.type === 'DomainError';
  const errors = server.logs().filter((line) => line.level === 'error' && !isWaiting(line));
  drill.faults.push(
    ...new Set(
      errors.map(
        ({ msg, error }) => `Logged: ${msg} ${JSON.stringify({ ...error, stack: error?.stack?.slice(0, 6) })}`,
      ),
    ),
  );
  drill.expect(counts.accepted > counts.sent / 10, 'Too few requests got past the first checks.');
  return `${counts.sent} requests to ${routes.length} routes, of which ${counts.accepted} were accepted; at most ${peak} MB.`;
}
