import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { ResidentModule } from '../resident/resident.module.js';
import { IdentityConflictController } from './identity-conflict.controller.js';
import { IdentityConflictRepository } from './identity-conflict.repository.js';
import { IdentityConflictService } from './identity-conflict.service.js';

@Module({
  imports: [RecordModule, ResidentModule],
  controllers: [IdentityConflictController],
  providers: [IdentityConflictRepository, IdentityConflictService],
})
export class IdentityConflictModule {}
