import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { FhirModule } from '#record';
import { AudienceService } from './change/audience.service.js';
import { ChangeController } from './change/change.controller.js';
import { ChangeRepository } from './change/change.repository.js';
import { ChangeService } from './change/change.service.js';
import { RelayService } from './relay/relay.service.js';
import { DeliveryController } from './delivery/delivery.controller.js';
import { DeliveryJob } from './delivery/delivery.job.js';
import { DeliveryRepository } from './delivery/delivery.repository.js';
import { DeliveryService } from './delivery/delivery.service.js';
import { FanOutService } from './delivery/fan-out.service.js';
import { DeliveryMessageService } from './delivery/delivery-message.service.js';
import { SubscriptionRules } from './subscription/subscription.rules.js';
import { HookRepository } from './webhook/hook.repository.js';
import { WebhookController } from './webhook/webhook.controller.js';
import { WebhookService } from './webhook/webhook.service.js';

const feed = [AudienceService, ChangeRepository, ChangeService, RelayService];
const hooks = [HookRepository, SubscriptionRules, WebhookService];
const sending = [DeliveryJob, DeliveryRepository, DeliveryService, FanOutService, DeliveryMessageService];

/** The feed, webhooks and Subscriptions, which share one path from the outbox. */
@Module({
  imports: [AccessModule, FhirModule],
  controllers: [WebhookController, DeliveryController, ChangeController],
  providers: [...feed, ...hooks, ...sending],
})
export class EventsModule {}
