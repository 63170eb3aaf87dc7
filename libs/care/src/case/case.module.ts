import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { CaseDeaths } from './case-deaths.js';
import { CaseController } from './case.controller.js';
import { CasePresenter } from './case.presenter.js';
import { CaseRepository } from './case.repository.js';
import { CaseRules } from './case.rules.js';
import { CaseService } from './case.service.js';
import { CaseWriter } from './case.writer.js';
import { Readmissions } from './readmissions.js';

const shared = [CaseDeaths, CasePresenter, CaseRepository, CaseRules, CaseService, CaseWriter, Readmissions];

@Module({
  imports: [IndicatorModule, RecordModule, ResidentModule],
  controllers: [CaseController],
  providers: shared,
  exports: shared,
})
export class CaseModule {}
