import { Module } from '@nestjs/common';
import { RecordModule, SearchModule } from '#record';
import { CaseModule } from '../case/case.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { TransferModule } from '../transfer/transfer.module.js';
import { MergeHistoryService } from './merge-history.service.js';
import { MergePartyService } from './merge-party.service.js';
import { MergeController } from './merge.controller.js';
import { MergeRepository } from './merge.repository.js';
import { MergeService } from './merge.service.js';
import { PatientMergeController } from './patient-merge.controller.js';
import { PatientMergeOperation } from './patient-merge.operation.js';
import { UnmergeService } from './unmerge.service.js';

@Module({
  imports: [CaseModule, RecordModule, ResidentModule, SearchModule, TransferModule],
  controllers: [MergeController, PatientMergeController],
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
