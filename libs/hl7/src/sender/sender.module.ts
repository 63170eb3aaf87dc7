import { Module } from '@nestjs/common';
import { ClientModule, PrivilegeModule } from '#access';
import { OrganizationModule } from '#care';
import { SenderController } from './sender.controller.js';
import { SenderRepository } from './sender.repository.js';
import { SenderService } from './sender.service.js';

@Module({
  imports: [ClientModule, OrganizationModule, PrivilegeModule],
  controllers: [SenderController],
  providers: [SenderRepository, SenderService],
  exports: [SenderRepository],
})
export class SenderModule {}
