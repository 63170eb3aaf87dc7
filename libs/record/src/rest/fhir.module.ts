import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { AuditModule } from '#audit';
import { OperationsModule } from '../operations/operations.module.js';
import { RecordModule } from '../record.module.js';
import { AuditEvents } from '../search/audit-event/audit-events.js';
import { QueryModule } from '../search/query.module.js';
import { SearchModule } from '../search/search.module.js';
import { WriteModule } from '../write/write.module.js';
import { BundleService } from './bundle.service.js';
import { CapabilityService } from './capability.service.js';
import { FhirHttpService } from './fhir-http.service.js';
import { FhirRouter } from './fhir-router.js';
import { FHIR_ROUTES } from './fhir.routes.js';
import { InteractionService } from './interaction.service.js';
import { fhirController } from './table-controller.js';

/** The `/fhir` routes. It also re-exports the modules below it. */
@Module({
  imports: [AuditModule, DiscoveryModule, OperationsModule, QueryModule, RecordModule, SearchModule, WriteModule],
  controllers: [fhirController('Fhir', FHIR_ROUTES)],
  providers: [AuditEvents, BundleService, CapabilityService, FhirHttpService, FhirRouter, InteractionService],
  exports: [BundleService, FhirHttpService, OperationsModule, RecordModule, SearchModule, WriteModule],
})
export class FhirModule {}
