import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { CaseModule } from '../case/case.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { TransferController } from './transfer.controller.js';
import { TransferService } from './transfer.service.js';
import { Transfers } from './transfers.js';

@Module({
  imports: [CaseModule, RecordModule, ResidentModule],
  controllers: [TransferController],
  providers: [Transfers, TransferService],
  exports: [Transfers, TransferService],
})
export class TransferModule {}
