import { Module } from '@nestjs/common';
import { ClientModule, UserModule } from '#access';
import { AuditModule } from '#audit';
import { RecordModule } from '#record';
import { CaseModule } from '../case/case.module.js';
import { IndicatorModule } from '../indicator/indicator.module.js';
import { ResidentModule } from '../resident/resident.module.js';
import { AccessReportService } from './access-report.service.js';
import { ErasureService } from './erasure.service.js';
import { ExportService } from './export.service.js';
import { NamesService } from './names.service.js';
import { PrivacyController } from './privacy.controller.js';

/** A resident's rights to know who saw their data, to have it, and to have it erased. */
@Module({
  imports: [AuditModule, CaseModule, ClientModule, IndicatorModule, RecordModule, ResidentModule, UserModule],
  controllers: [PrivacyController],
  providers: [AccessReportService, ErasureService, ExportService, NamesService],
})
export class PrivacyModule {}
