import { Module } from '@nestjs/common';
import { ResidentModule } from '../resident/resident.module.js';
import { DuplicateController } from './duplicate.controller.js';
import { DuplicateRepository } from './duplicate.repository.js';
import { DuplicateService } from './duplicate.service.js';

@Module({
  imports: [ResidentModule],
  controllers: [DuplicateController],
  providers: [DuplicateRepository, DuplicateService],
})
export class DuplicateModule {}
