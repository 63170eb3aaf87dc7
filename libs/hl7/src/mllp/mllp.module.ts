import { Module } from '@nestjs/common';
import { AccessModule, ClientModule, PrivilegeModule } from '#access';
import { FeedModule } from '../feed/feed.module.js';
import { SenderModule } from '../sender/sender.module.js';
import { MllpListenerService } from './mllp-listener.service.js';
import { MllpPeerService } from './mllp-peer.service.js';

@Module({
  imports: [AccessModule, ClientModule, FeedModule, PrivilegeModule, SenderModule],
  providers: [MllpListenerService, MllpPeerService],
})
export class MllpModule {}
