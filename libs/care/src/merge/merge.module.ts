import { Module } from '@nestjs/common';
import { fhirController, FhirModule } from '#record';
import { CaseModule } from '../case/case.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { TransferModule } from '../transfer/transfer.module.js';
import { MergeHistoryService } from './merge-history.service.js';
import { MergePartyService } from './merge-party.service.js';
import { MergeController } from './merge.controller.js';
import { MergeRepository } from './merge.repository.js';
import { MergeService } from './merge.service.js';
import { PatientMergeOperation } from './patient-merge.operation.js';
import { PATIENT_MERGE_ROUTES } from './patient-merge.routes.js';
import { UnmergeService } from './unmerge.service.js';

@Module({
  imports: [CaseModule, FhirModule, ResidentModule, TransferModule],
  controllers: [MergeController, fhirController('PatientMerge', PATIENT_MERGE_ROUTES)],
  providers: [
    MergeHistoryService,
    MergePartyService,
    MergeRepository,
    MergeService,
    PatientMergeOperation,
    UnmergeService,
  ],
  exports: [MergeService],
})
export class MergeModule {}
