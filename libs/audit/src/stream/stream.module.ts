import { Module } from '@nestjs/common';
import { ChainStoreModule } from '../chain/chain-store.module.js';
import { AuditEventModule } from '../event/audit-event.module.js';
import { StreamController } from './stream.controller.js';
import { StreamService } from './stream.service.js';

@Module({ imports: [AuditEventModule, ChainStoreModule], controllers: [StreamController], providers: [StreamService] })
export class StreamModule {}
