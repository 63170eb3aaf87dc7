import { Module } from '@nestjs/common';
import { AccessModule, ClientModule, PrivilegeModule } from '#access';
import { OrganizationModule, ResidentModule, TransferModule } from '#care';
import { ConvertModule } from '#convert';
import { FhirModule } from '#record';
import { FeedService } from './feed/feed.service.js';
import { MessageController } from './message/message.controller.js';
import { MessageRepository } from './message/message.repository.js';
import { MessageService } from './message/message.service.js';
import { UnstoredMessageService } from './message/unstored-message.service.js';
import { MllpListenerService } from './mllp/mllp-listener.service.js';
import { MllpPeerService } from './mllp/mllp-peer.service.js';
import { PatientFilterService } from './feed/patient-filter.service.js';
import { SenderController } from './sender/sender.controller.js';
import { SenderRepository } from './sender/sender.repository.js';
import { SenderService } from './sender/sender.service.js';
import { StayEventRepository } from './stays/stay-event.repository.js';
import { StayService } from './stays/stay.service.js';
import { VisitService } from './stays/visit.service.js';

@Module({
  imports: [
    AccessModule,
    ClientModule,
    ConvertModule,
    FhirModule,
    OrganizationModule,
    PrivilegeModule,
    ResidentModule,
    TransferModule,
  ],
  controllers: [MessageController, SenderController],
  providers: [
    FeedService,
    PatientFilterService,
    VisitService,
    MessageRepository,
    MessageService,
    MllpListenerService,
    MllpPeerService,
    SenderRepository,
    SenderService,
    StayEventRepository,
    StayService,
    UnstoredMessageService,
  ],
})
export class Hl7Module {}
