import { Module } from '@nestjs/common';
import { CheckModule } from '../check/check.module.js';
import { ChainHealthService } from './chain-health.service.js';
import { ChainStoreModule } from './chain-store.module.js';
import { ChainController } from './chain.controller.js';
import { ChainService } from './chain.service.js';
import { RecentCheckService } from './recent-check.service.js';

@Module({
  imports: [ChainStoreModule, CheckModule],
  controllers: [ChainController],
  providers: [ChainHealthService, ChainService, RecentCheckService],
})
export class ChainModule {}
