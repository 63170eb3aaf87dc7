import { Module } from '@nestjs/common';
import { Settings } from '#platform';
import { KeyRegisterService } from '../key/key-register.service.js';
import { AuditKeys } from './audit-keys.js';
import { ChainRepository } from './chain.repository.js';
import { SealService } from './seal.service.js';

/** This module is separate because the writer and the checks need it, and the chain's routes need the checks. */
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
