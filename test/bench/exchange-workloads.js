import { asClient } from '../support/api.js';
import { ASYNC, bulkOf } from '../support/bulk.js';
import { eventually } from '../support/deployment.js';
import { factories } from '../support/factories.js';
import { fhirOf } from '../support/fhir.js';

const DELIVERIES = 50;

/** Starting and ending jobs would disturb whatever is measured next, and a run would make more webhooks and senders than are allowed. */
export const UNMEASURED =
  /\$(import|export)$|^DELETE .*(job|tasks|webhook|hl7|lab-name|identity-conflict)|^POST \/v2\/(webhook|hl7-sender|.*deliver)$/;

/** The feed, the delivery log and jobs, in the form of `workloads`. Nothing is delivered while anything is measured. */
export async function exchangeWorkloads(url, receiver) {
  const system = await asClient(url);
  const [fhir, bulk] = [fhirOf(system), bulkOf(system)];
  const webhook = await system.must('POST', '/v2/webhook', { url: receiver, events: ['resident.created'] });
  const channel = { type: 'rest-hook', endpoint: receiver };
  const subscription = await fhir.create({
    resourceType: 'Subscription',
    status: 'requested',
    reason: 'Bench',
    criteria: 'Patient',
    channel,
  });
  for (let n = 0; n < DELIVERIES; n++) await factories(system).resident();
  const [delivery] = await eventually(async () => {
    const delivered = await system.read(`/v2/webhook/${webhook.id}/deliveries?status=delivered`);
    if (delivered.length < DELIVERIES) throw new Error('Deliveries are under way.');
    return delivered;
  });
  await system.must('PUT', `/v2/webhook/${webhook.id}`, { active: false });
  await fhir.store({ ...subscription, status: 'off' });

  const location = await bulk.location(system.get('/fhir/$export?_type=Organization', ASYNC));
  await bulk.ended(location);
  const exported = location.split('/').at(-1);
  const on =
    (...ids) =>
    () => ({ ids });
  return [
    ['GET /v2/changes', on(), { note: 'page of 50' }],
    ['GET /v2/webhooks', on()],
    ['GET /v2/webhook/{id}', on(webhook.id)],
    ['PUT /v2/webhook/{id}', (n) => ({ ids: [webhook.id], body: { url: `${receiver}/${n}` } })],
    ['GET /v2/webhook/{id}/deliveries', on(webhook.id)],
    ['POST /v2/webhook/{id}/replay', on(webhook.id)],
    ['GET /v2/subscription/{id}/deliveries', on(subscription.id)],
    ['POST /v2/subscription/{id}/replay', on(subscription.id)],
    ['GET /v2/delivery/{id}', on(delivery.id)],
    ['POST /v2/delivery/{id}/replay', on(delivery.id)],
    ['GET /v2/jobs', on()],
    ['GET /v2/job/{id}', on(exported)],
    ['GET /fhir/_jobs/{id}', on(exported)],
    ['GET /fhir/_jobs/{id}/{file}', on(exported, 'Organization.ndjson'), { note: '221 resources' }],
  ];
}
