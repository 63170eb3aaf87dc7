import { Module } from '@nestjs/common';
import { TransferModule } from '#care';
import { FhirModule } from '#record';
import { StayEventRepository } from './stay-event.repository.js';
import { StayService } from './stay.service.js';
import { VisitService } from './visit.service.js';

@Module({
  imports: [FhirModule, TransferModule],
  providers: [StayEventRepository, StayService, VisitService],
  exports: [StayService],
})
export class StayModule {}
