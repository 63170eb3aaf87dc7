import { Module } from '@nestjs/common';
import { ClientModule } from '../client/client.module.js';
import { TokenModule } from '../token/token.module.js';
import { UserModule } from '../user/user.module.js';
import { LaunchController } from './launch.controller.js';
import { LaunchService } from './launch.service.js';

@Module({
  imports: [ClientModule, TokenModule, UserModule],
  controllers: [LaunchController],
  providers: [LaunchService],
  exports: [LaunchService],
})
export class LaunchModule {}
