import { Module } from '@nestjs/common';
import { GrantsTo, RoleModule } from '#access';
import { RecordModule } from '#record';
import { OrganizationController } from './organization.controller.js';
import { OrganizationRepository } from './organization.repository.js';
import { OrganizationService } from './organization.service.js';

@GrantsTo('nurse', ['organization:read'])
@Module({
  imports: [RecordModule, RoleModule],
  controllers: [OrganizationController],
  providers: [OrganizationRepository, OrganizationService],
  exports: [OrganizationService],
})
export class OrganizationModule {}
