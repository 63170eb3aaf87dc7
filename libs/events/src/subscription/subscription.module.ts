import { Module } from '@nestjs/common';
import { FhirModule } from '#record';
import { DeliveryModule } from '../delivery/delivery.module.js';
import { HookStoreModule } from '../webhook/hook-store.module.js';
import { SubscriptionRules } from './subscription.rules.js';

@Module({ imports: [DeliveryModule, FhirModule, HookStoreModule], providers: [SubscriptionRules] })
export class SubscriptionModule {}
