import { Module } from '@nestjs/common';
import { SearchModule } from '#record';
import { ExportModule } from '../export/export.module.js';
import { ImportModule } from '../import/import.module.js';
import { BulkController } from './bulk.controller.js';
import { KickOffService } from './kick-off.service.js';
import { PollingService } from './polling.service.js';

@Module({
  imports: [ExportModule, ImportModule, SearchModule],
  controllers: [BulkController],
  providers: [KickOffService, PollingService],
})
export class BulkRequestModule {}
