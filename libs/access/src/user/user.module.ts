import { Module } from '@nestjs/common';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { RoleModule } from '../role/role.module.js';
import { ThrottleModule } from '../sign-in/throttle.module.js';
import { TokenModule } from '../token/token.module.js';
import { StaffService } from './staff.service.js';
import { UserRoleService } from './user-role.service.js';
import { UserController } from './user.controller.js';
import { UserRepository } from './user.repository.js';
import { UserService } from './user.service.js';

@Module({
  imports: [PrivilegeModule, RoleModule, ThrottleModule, TokenModule],
  controllers: [UserController],
  providers: [StaffService, UserRepository, UserRoleService, UserService],
  exports: [UserRepository, UserRoleService, UserService],
})
export class UserModule {}
