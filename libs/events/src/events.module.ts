import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { Audience } from './change/audience.js';
import { ChangeController } from './change/change.controller.js';
import { ChangeRepository } from './change/change.repository.js';
import { ChangeService } from './change/change.service.js';
import { Relay } from './change/relay.js';
import { DeliveryController } from './delivery/delivery.controller.js';
import { DeliveryJob } from './delivery/delivery.job.js';
import { DeliveryRepository } from './delivery/delivery.repository.js';
import { DeliveryService } from './delivery/delivery.service.js';
import { FanOut } from './delivery/fan-out.js';
import { Messages } from './delivery/messages.js';
import { SubscriptionRules } from './subscription/subscription-rules.js';
import { HookRepository } from './webhook/hook.repository.js';
import { WebhookController } from './webhook/webhook.controller.js';
import { WebhookService } from './webhook/webhook.service.js';

const feed = [Audience, ChangeRepository, ChangeService, Relay];
const hooks = [HookRepository, SubscriptionRules, WebhookService];
const sending = [DeliveryJob, DeliveryRepository, DeliveryService, FanOut, Messages];

/** The feed, webhooks and Subscriptions, which share one path from the outbox. */
@Module({
  imports: [AccessModule, FhirModule],
  controllers: [WebhookController, DeliveryController, ChangeController],
  providers: [...feed, ...hooks, ...sending],
})
export class EventsModule {}
