import { Module } from '@nestjs/common';
import { CallerCacheService } from './caller-cache.service.js';
import { PrivilegeService } from './privilege.service.js';

@Module({ providers: [CallerCacheService, PrivilegeService], exports: [CallerCacheService, PrivilegeService] })
export class PrivilegeModule {}
