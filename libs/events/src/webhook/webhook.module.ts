import { Module } from '@nestjs/common';
import { DeliveryModule } from '../delivery/delivery.module.js';
import { HookStoreModule } from './hook-store.module.js';
import { WebhookController } from './webhook.controller.js';
import { WebhookService } from './webhook.service.js';

@Module({ imports: [DeliveryModule, HookStoreModule], controllers: [WebhookController], providers: [WebhookService] })
export class WebhookModule {}
