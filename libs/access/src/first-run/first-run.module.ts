import { Module } from '@nestjs/common';
import { ClientModule } from '../client/client.module.js';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { RoleModule } from '../role/role.module.js';
import { UserModule } from '../user/user.module.js';
import { FirstRunService } from './first-run.service.js';

@Module({ imports: [ClientModule, PrivilegeModule, RoleModule, UserModule], providers: [FirstRunService] })
export class FirstRunModule {}
