import { Module } from '@nestjs/common';
import { ClientModule } from '../client/client.module.js';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { RateLimitService } from './rate-limit.service.js';
import { ReadGuardController } from './read-guard.controller.js';
import { ReadGuardService } from './read-guard.service.js';
import { ReadCountService } from './read-count.service.js';

@Module({
  imports: [ClientModule, PrivilegeModule],
  controllers: [ReadGuardController],
  providers: [RateLimitService, ReadGuardService, ReadCountService],
  exports: [RateLimitService, ReadGuardService, ReadCountService],
})
export class LimitsModule {}
