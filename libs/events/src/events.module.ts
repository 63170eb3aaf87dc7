import { Module } from '@nestjs/common';
import { ChangeModule } from './change/change.module.js';
import { DeliveryModule } from './delivery/delivery.module.js';
import { SubscriptionModule } from './subscription/subscription.module.js';
import { WebhookModule } from './webhook/webhook.module.js';

/** The feed, webhooks and Subscriptions, which share one path from the outbox. */
@Module({ imports: [WebhookModule, DeliveryModule, ChangeModule, SubscriptionModule] })
export class EventsModule {}
