import { Module } from '@nestjs/common';
import { FhirModule } from '#record';
import { TemplateStoreModule } from '../template/template-store.module.js';
import { ConverterService } from './converter.service.js';

@Module({ imports: [FhirModule, TemplateStoreModule], providers: [ConverterService], exports: [ConverterService] })
export class ConverterModule {}
