import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { Emits, ROW_CHANGES } from '#database';
import { RecordModule } from '#record';
import { AssessmentModule } from '../assessment/assessment.module.js';
import { UpgradeModule } from '../upgrade/upgrade.module.js';
import { CaseModule } from '../case/case.module.js';
import { InstrumentModule } from '../instrument/instrument.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { CarePlanUpgrade } from './care-plan.upgrade.js';
import { CarePlanController } from './care-plan.controller.js';
import { CarePlanListener } from './care-plan.listener.js';
import { CarePlanPresenter } from './care-plan.presenter.js';
import { CarePlanRepository } from './care-plan.repository.js';
import { CarePlanService } from './care-plan.service.js';
import { CarePlanTwin } from './care-plan.twin.js';
import { CarePlanWriter } from './care-plan.writer.js';

@Emits('care_plan', ROW_CHANGES)
@GrantsTo('nurse', ['care-plan:read', 'care-plan:write'])
@Module({
  imports: [AssessmentModule, UpgradeModule, CaseModule, InstrumentModule, RecordModule, ResidentModule],
  controllers: [CarePlanController],
  providers: [
    CarePlanUpgrade,
    CarePlanListener,
    CarePlanPresenter,
    CarePlanRepository,
    CarePlanService,
    CarePlanTwin,
    CarePlanWriter,
  ],
  exports: [CarePlanService],
})
export class CarePlanModule {}
