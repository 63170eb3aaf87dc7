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
import { Callers } from './callers.js';
import { RegisteredOrigins } from './registered-origins.js';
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
  providers: [BearerStrategy, Callers, RegisteredOrigins, RunAsService],
  exports: [Callers, RunAsService],
})
export class GuardModule {}
