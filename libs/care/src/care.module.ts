import { Module } from '@nestjs/common';
import { AlertModule } from './alert/alert.module.js';
import { AssessmentModule } from './assessment/assessment.module.js';
import { UpgradeModule } from './upgrade/upgrade.module.js';
import { CarePlanModule } from './care-plan/care-plan.module.js';
import { CaseModule } from './case/case.module.js';
import { DirectoryModule } from './directory/directory.module.js';
import { DuplicateModule } from './duplicate/duplicate.module.js';
import { IdentityConflictModule } from './identity-conflict/identity-conflict.module.js';
import { IndicatorModule } from './indicator/indicator.module.js';
import { InstrumentModule } from './instrument/instrument.module.js';
import { MergeModule } from './merge/merge.module.js';
import { OrganizationModule } from './organization/organization.module.js';
import { PrefillModule } from './prefill/prefill.module.js';
import { PrivacyModule } from './privacy/privacy.module.js';
import { ReachModule } from './reach/reach.module.js';
import { ResidentModule } from './resident/resident.module.js';
import { ScaleModule } from './scale/scale.module.js';
import { TransferModule } from './transfer/transfer.module.js';

@Module({
  imports: [
    ReachModule,
    ResidentModule,
    CaseModule,
    TransferModule,
    MergeModule,
    DuplicateModule,
    IdentityConflictModule,
    AssessmentModule,
    PrefillModule,
    CarePlanModule,
    AlertModule,
    ScaleModule,
    IndicatorModule,
    InstrumentModule,
    OrganizationModule,
    DirectoryModule,
    PrivacyModule,
    UpgradeModule,
  ],
})
export class CareModule {}
