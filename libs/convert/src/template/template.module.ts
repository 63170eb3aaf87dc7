import { Module } from '@nestjs/common';
import { ConverterModule } from '../converter/converter.module.js';
import { TemplateStoreModule } from './template-store.module.js';
import { TemplateController } from './template.controller.js';
import { TemplateService } from './template.service.js';

@Module({
  imports: [ConverterModule, TemplateStoreModule],
  controllers: [TemplateController],
  providers: [TemplateService],
  exports: [TemplateService],
})
export class TemplateModule {}
