import { Module } from '@nestjs/common';
import { HookRepository } from './hook.repository.js';

/** This is apart from `WebhookModule` because deliveries need the hooks, and webhooks need the deliveries. */
@Module({ providers: [HookRepository], exports: [HookRepository] })
export class HookStoreModule {}
