import { Module } from '@nestjs/common';
import { Settings } from '#platform';
import { KeyRegisterService } from '../key/key-register.service.js';
import { AuditKeys } from './audit-keys.js';
import { ChainRepository } from './chain.repository.js';
import { SealService } from './seal.service.js';

/** The chain's tables, keys and sealing. The writer and the checks need these, and the chain's routes need the checks. */
@Module({
  providers: [
    { provide: AuditKeys, inject: [Settings], useFactory: (settings: Settings) => AuditKeys.load(settings, 'create') },
    ChainRepository,
    KeyRegisterService,
    SealService,
  ],
  exports: [AuditKeys, ChainRepository, KeyRegisterService],
})
export class ChainStoreModule {}
