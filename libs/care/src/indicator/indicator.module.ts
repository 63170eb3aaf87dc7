import { Module } from '@nestjs/common';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import { InstrumentModule } from '../instrument/instrument.module.js';
import { IndicatorController } from './indicator.controller.js';
import { IndicatorRepository } from './indicator.repository.js';
import { IndicatorService } from './indicator.service.js';
import { IndicatorStateService } from './indicator-state.service.js';

/** The case and assessment modules import this one, so it provides its own AssessmentRepository. */
@Module({
  imports: [InstrumentModule],
  controllers: [IndicatorController],
  providers: [AssessmentRepository, IndicatorRepository, IndicatorService, IndicatorStateService],
  exports: [IndicatorStateService],
})
export class IndicatorModule {}
