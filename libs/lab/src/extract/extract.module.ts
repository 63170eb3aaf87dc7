import { Module } from '@nestjs/common';
import { AccessModule, GrantsTo } from '#access';
import { Emits } from '#database';
import { ReaderModule } from '../reader/reader.module.js';
import { ExtractController } from './extract.controller.js';
import { ExtractService } from './extract.service.js';
import { ExtractionJob } from './extraction.job.js';
import { UploadFormService } from './upload-form.service.js';

@Emits('extraction', ['completed'])
@GrantsTo('nurse', ['extraction:read', 'extraction:write'])
@Module({
  imports: [AccessModule, ReaderModule],
  controllers: [ExtractController],
  providers: [ExtractionJob, ExtractService, UploadFormService],
  exports: [UploadFormService],
})
export class ExtractModule {}
