import { asClient, times } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { factories } from '../support/factories.js';
import { formOf, labResident, reportFor } from '../support/lab.js';

/** Enough for 4,900 requests a route, of which these workloads make a fifth. */
const COUNT = 1000;

/** Lab reports, in the form of `workloads`. Each is a text PDF of two results that names nobody, and so needs review. */
export async function labWorkloads(url, made) {
  const system = await asClient(url);
  const resident = await labResident(factories(system));
  const pdf = await reportFor({ name: 'Test Nobody' });
  const { id } = await system.must('POST', '/v2/lab-report', formOf(pdf));
  const { task_id } = await system.must('POST', '/v2/extract', formOf(pdf), { prefer: 'respond-async' });
  await eventually(() => system.read(`/v2/tasks/${task_id}/results`));
  const dayOf = (n) => new Date(Date.UTC(2000, 0, n + 1)).toISOString().slice(0, 10);
  const pdfs = await times(COUNT, (n) => reportFor({ name: 'Test Nobody' }, { date: dayOf(n) }));

  const file = (body) => ({ body, type: 'application/pdf' });
  const each =
    (body, ...more) =>
    (n) => ({ ids: [made('labReports', n).id, ...more], body });
  return [
    ['POST /v2/extract', () => file(pdf), { resources: 3 }],
    ['GET /v2/tasks/{id}', () => ({ ids: [task_id] })],
    ['GET /v2/tasks/{id}/results', () => ({ ids: [task_id] })],
    ['POST /v2/lab-report', (n) => file(pdfs[n]), { resources: 3, keep: 'labReports' }],
    ['GET /v2/lab-reports', () => ({ suffix: '?status=review_required' })],
    ['GET /v2/lab-report/{id}', () => ({ ids: [id] })],
    ['GET /v2/lab-report/{id}/document', () => ({ ids: [id] })],
    ['GET /v2/lab-report/{id}/page/{number}', () => ({ ids: [id, 1] }), { resources: 1 }],
    ['PUT /v2/lab-report/{id}', each({ resident_id: resident.id, confirm_different: true }), { resources: 1 }],
    ['POST /v2/lab-report/{id}/result', each({ test_name: 'Sodium', value: '140', unit: 'mmol/L' }), { resources: 1 }],
    ['PUT /v2/lab-report/{id}/result/{row}', each({ value: '1.20' }, 1), { resources: 1 }],
    ['DELETE /v2/lab-report/{id}/result/{row}', each(undefined, 2), { resources: 1 }],
    ['POST /v2/lab-report/{id}/approve', each({}), { resources: 4 }],
    ['POST /v2/lab-report/{id}/reject', each({ reason: 'Benchmark' }), { resources: 3 }],
    ['DELETE /v2/lab-report/{id}', each(), { resources: 1 }],
    ['POST /v2/audit-events/names', () => ({ body: { resident_ids: [resident.id], client_ids: ['bootstrap'] } })],
    ['GET /v2/lab-tests', () => ({ suffix: '?text=creat' })],
    ['GET /v2/lab-names', () => ({})],
  ];
}
