import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { AssessmentModule } from '../assessment/assessment.module.js';
import { CaseModule } from '../case/case.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { CaseRewriteService } from './case-rewrite.service.js';
import { TransferController } from './transfer.controller.js';
import { TransferService } from './transfer.service.js';
import { TransferWriter } from './transfer.writer.js';

@Module({
  imports: [AssessmentModule, CaseModule, RecordModule, ResidentModule],
  controllers: [TransferController],
  providers: [CaseRewriteService, TransferWriter, TransferService],
  exports: [CaseRewriteService, TransferWriter, TransferService],
})
export class TransferModule {}
