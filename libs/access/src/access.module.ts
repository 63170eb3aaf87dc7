import { Module } from '@nestjs/common';
import { ApiKeyModule } from './api-key/api-key.module.js';
import { AuthorizeModule } from './authorize/authorize.module.js';
import { ClientModule } from './client/client.module.js';
import { EmergencyModule } from './emergency/emergency.module.js';
import { FirstRunModule } from './first-run/first-run.module.js';
import { GuardModule } from './guard/guard.module.js';
import { LaunchModule } from './launch/launch.module.js';
import { LimitsModule } from './limits/limits.module.js';
import { OAuthModule } from './oauth/oauth.module.js';
import { PrivilegeModule } from './privilege/privilege.module.js';
import { RoleModule } from './role/role.module.js';
import { UserModule } from './user/user.module.js';

@Module({
  imports: [
    OAuthModule,
    AuthorizeModule,
    LaunchModule,
    ClientModule,
    ApiKeyModule,
    EmergencyModule,
    LimitsModule,
    RoleModule,
    UserModule,
    GuardModule,
    PrivilegeModule,
    FirstRunModule,
  ],
  exports: [GuardModule, LimitsModule, PrivilegeModule],
})
export class AccessModule {}
