export { RelayService } from './change/relay.service.js';
export { retryAt } from './delivery/schedule.js';
export { EventsModule } from './events.module.js';
export { WebhookService } from './webhook/webhook.service.js';
