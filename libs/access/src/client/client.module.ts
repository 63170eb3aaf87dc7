import { Module } from '@nestjs/common';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { TokenModule } from '../token/token.module.js';
import { ClientController } from './client.controller.js';
import { ClientRepository } from './client.repository.js';
import { ClientService } from './client.service.js';

@Module({
  imports: [PrivilegeModule, TokenModule],
  controllers: [ClientController],
  providers: [ClientRepository, ClientService],
  exports: [ClientRepository, ClientService],
})
export class ClientModule {}
