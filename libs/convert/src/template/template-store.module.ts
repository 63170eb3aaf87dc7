import { Module } from '@nestjs/common';
import { TemplateRepository } from './template.repository.js';

/** This is apart from `TemplateModule` because the converter reads the templates and also checks each new one. */
@Module({ providers: [TemplateRepository], exports: [TemplateRepository] })
export class TemplateStoreModule {}
