import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { RecordModule } from '../record.module.js';
import { SearchModule } from '../search/search.module.js';
import { RepositoryModule } from '../store/repository.module.js';
import { Attribution } from './attribution.js';
import { ChangeWriter } from './change-writer.js';
import { LateAttribution } from './late-attribution.js';
import { PatientClaims } from './patient-claims.js';
import { AttributionCheck } from './personal/attribution-check.js';
import { ReferenceChecks } from './reference-checks.js';
import { Targets } from './targets.js';
import { WriteService } from './write.service.js';

/** The one path by which FHIR resources are written. */
@Module({
  imports: [AuditModule, RecordModule, RepositoryModule, SearchModule],
  providers: [
    Attribution,
    AttributionCheck,
    ChangeWriter,
    LateAttribution,
    PatientClaims,
    ReferenceChecks,
    Targets,
    WriteService,
  ],
  exports: [WriteService],
})
export class WriteModule {}
