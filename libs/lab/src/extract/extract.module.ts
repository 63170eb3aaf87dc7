import { Module } from '@nestjs/common';
import { AccessModule } from '#access';
import { ReaderModule } from '../reader/reader.module.js';
import { ExtractController } from './extract.controller.js';
import { ExtractService } from './extract.service.js';
import { ExtractionJob } from './extraction.job.js';
import { UploadFormService } from './upload-form.service.js';

@Module({
  imports: [AccessModule, ReaderModule],
  controllers: [ExtractController],
  providers: [ExtractionJob, ExtractService, UploadFormService],
  exports: [UploadFormService],
})
export class ExtractModule {}
