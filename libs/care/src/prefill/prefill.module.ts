import { Module } from '@nestjs/common';
import { AssessmentModule } from '../assessment/assessment.module.js';
import { PrefillController } from './prefill.controller.js';
import { PrefillService } from './prefill.service.js';

@Module({
  imports: [AssessmentModule],
  controllers: [PrefillController],
  providers: [PrefillService],
})
export class PrefillModule {}
