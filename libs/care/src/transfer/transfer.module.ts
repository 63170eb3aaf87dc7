import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { AssessmentModule } from '../assessment/assessment.module.js';
import { CaseModule } from '../case/case.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { CaseRewriter } from './case-rewriter.js';
import { TransferController } from './transfer.controller.js';
import { TransferService } from './transfer.service.js';
import { Transfers } from './transfers.js';

@Module({
  imports: [AssessmentModule, CaseModule, RecordModule, ResidentModule],
  controllers: [TransferController],
  providers: [CaseRewriter, Transfers, TransferService],
  exports: [CaseRewriter, Transfers, TransferService],
})
export class TransferModule {}
