import { Module } from '@nestjs/common';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { RoleModule } from '../role/role.module.js';
import { UserModule } from '../user/user.module.js';
import { IdentityProviderService } from './identity-provider.service.js';
import { LinkedUserService } from './linked-user.service.js';

@Module({
  imports: [PrivilegeModule, RoleModule, UserModule],
  providers: [IdentityProviderService, LinkedUserService],
  exports: [IdentityProviderService, LinkedUserService],
})
export class IdpModule {}
