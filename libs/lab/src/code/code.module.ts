import { Module } from '@nestjs/common';
import { CodeController } from './code.controller.js';
import { CodeRepository } from './code.repository.js';
import { CodeService } from './code.service.js';

@Module({ controllers: [CodeController], providers: [CodeRepository, CodeService], exports: [CodeService] })
export class CodeModule {}
