import { Module } from '@nestjs/common';
import { ConversionModule } from './conversion/conversion.module.js';
import { ConverterModule } from './converter/converter.module.js';
import { StoringModule } from './storing/storing.module.js';
import { TemplateModule } from './template/template.module.js';

@Module({
  imports: [ConversionModule, TemplateModule, ConverterModule, StoringModule],
  exports: [ConverterModule, StoringModule, TemplateModule],
})
export class ConvertModule {}
