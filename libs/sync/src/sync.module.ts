import { Module } from '@nestjs/common';
import { AccessModule, UserModule } from '#access';
import { ExportRepository } from '#bulk';
import { OrganizationModule, ResidentModule } from '#care';
import { FhirModule } from '#record';
import { MergedLinkRepository } from './merged-link.repository.js';
import { Push } from './push.js';
import { RecordMappings } from './record-mappings.js';
import { StaffMappings } from './staff-mappings.js';
import { Sync } from './sync.js';

@Module({
  imports: [AccessModule, FhirModule, OrganizationModule, ResidentModule, UserModule],
  providers: [ExportRepository, MergedLinkRepository, Push, RecordMappings, StaffMappings, Sync],
})
export class SyncModule {}
