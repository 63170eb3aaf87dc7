import { eventually } from '../../support/eventually.js';

/** A webhook and a Subscription that hear of what is stored after them. */
export async function subscribe({ fhir, create, partner, ids, secrets }) {
  const webhook = await create('webhook', { url: `${partner.url}/webhook`, events: ['resident.created'] });
  ids.webhook = webhook.id;
  secrets.webhook = webhook.secret;
  secrets.subscriptionHeader = 'Bearer test-subscription-token';
  const subscription = await fhir.create({
    resourceType: 'Subscription',
    status: 'requested',
    reason: 'Test',
    criteria: 'Observation?code=718-7',
    channel: {
      type: 'rest-hook',
      endpoint: `${partner.url}/subscription`,
      payload: 'application/fhir+json',
      header: [`Authorization: ${secrets.subscriptionHeader}`],
    },
  });
  ids.subscription = subscription.id;
}

/** Leaves a delivery pending. Its webhook is switched off, or a retry would change it while it is being compared. */
export async function leaveDeliveryPending({ admin, make, create, partner, ids }) {
  partner.answer = ({ url }) => (url === '/paused' ? 503 : 204);
  ids.pausedWebhook = (await create('webhook', { url: `${partner.url}/paused`, events: ['resident.created'] })).id;
  ids.last = (await make.resident({ lastname: 'Last' })).id;
  await eventually(async () => {
    const [delivery] = await admin.read(`/v2/webhook/${ids.pausedWebhook}/deliveries`);
    if (!delivery?.attempts) throw new Error('The delivery has not been tried.');
  });
  await admin.must('PUT', `/v2/webhook/${ids.pausedWebhook}`, { active: false });
}
