import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { RecordModule } from '#record';
import { CaseModule } from '../case/case.module.js';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { UpgradeService } from './upgrade.service.js';
import { ResidentUpgrade } from './resident.upgrade.js';
import { UpgradeRepository } from './upgrade.repository.js';

@Module({
  imports: [AuditModule, CaseModule, IndicatorModule, RecordModule, ResidentModule],
  providers: [ResidentUpgrade, UpgradeRepository, UpgradeService],
  exports: [UpgradeRepository, UpgradeService],
})
export class UpgradeModule {}
