import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { Emits, ROW_CHANGES } from '#database';
import { RecordModule } from '#record';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { CaseDeathListener } from './case-death.listener.js';
import { CaseController } from './case.controller.js';
import { CasePresenter } from './case.presenter.js';
import { CaseRepository } from './case.repository.js';
import { CaseRules } from './case.rules.js';
import { CaseService } from './case.service.js';
import { CaseWriter } from './case.writer.js';
import { ReadmissionRules } from './readmission.rules.js';

const shared = [CaseDeathListener, CasePresenter, CaseRepository, CaseRules, CaseService, CaseWriter, ReadmissionRules];

@Emits('case', [...ROW_CHANGES, 'transfer_offered'])
@GrantsTo('nurse', ['case:read', 'case:write'])
@Module({
  imports: [IndicatorModule, RecordModule, ResidentModule],
  controllers: [CaseController],
  providers: shared,
  exports: shared,
})
export class CaseModule {}
