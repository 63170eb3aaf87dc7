import { Module } from '@nestjs/common';
import { AccessModule, UserModule } from '#access';
import { OrganizationModule, ResidentModule } from '#care';
import { FhirModule } from '#record';
import { MergedLinkRepository } from './mapping/merged-link.repository.js';
import { PushService } from './run/push.service.js';
import { RecordMappingService } from './mapping/record-mapping.service.js';
import { StaffMappingService } from './mapping/staff-mapping.service.js';
import { SyncService } from './run/sync.service.js';

@Module({
  imports: [AccessModule, FhirModule, OrganizationModule, ResidentModule, UserModule],
  providers: [MergedLinkRepository, PushService, RecordMappingService, StaffMappingService, SyncService],
})
export class SyncModule {}
