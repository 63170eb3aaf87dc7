import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { ApiKeyModule } from '../api-key/api-key.module.js';
import { ClientModule } from '../client/client.module.js';
import { EmergencyModule } from '../emergency/emergency.module.js';
import { LimitsModule } from '../limits/limits.module.js';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { RoleModule } from '../role/role.module.js';
import { TokenModule } from '../token/token.module.js';
import { UserModule } from '../user/user.module.js';
import { BearerStrategy } from './bearer.strategy.js';
import { CallerService } from './caller.service.js';
import { RegisteredOriginService } from './registered-origin.service.js';
import { RunAsService } from './run-as.service.js';

@Module({
  imports: [
    ApiKeyModule,
    AuditModule,
    ClientModule,
    EmergencyModule,
    LimitsModule,
    PrivilegeModule,
    RoleModule,
    TokenModule,
    UserModule,
  ],
  providers: [BearerStrategy, CallerService, RegisteredOriginService, RunAsService],
  exports: [CallerService, RunAsService],
})
export class GuardModule {}
