import { Module } from '@nestjs/common';
import { AccessModule, ClientModule, PrivilegeModule } from '#access';
import { OrganizationModule, ResidentModule, TransferModule } from '#care';
import { ConvertModule } from '#convert';
import { FhirModule } from '#record';
import { Feed } from './feed.js';
import { MessageController } from './message/message.controller.js';
import { MessageRepository } from './message/message.repository.js';
import { MessageService } from './message/message.service.js';
import { UnstoredMessages } from './message/unstored-messages.js';
import { MllpListener } from './mllp/listener.js';
import { Peers } from './mllp/peers.js';
import { PatientFilter } from './patient-filter.js';
import { SenderController } from './sender/sender.controller.js';
import { SenderRepository } from './sender/sender.repository.js';
import { SenderService } from './sender/sender.service.js';
import { StayEventRepository } from './stays/stay-event.repository.js';
import { Stays } from './stays/stays.js';
import { Visits } from './stays/visits.js';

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
    Feed,
    PatientFilter,
    Visits,
    MessageRepository,
    MessageService,
    MllpListener,
    Peers,
    SenderRepository,
    SenderService,
    StayEventRepository,
    Stays,
    UnstoredMessages,
  ],
})
export class Hl7Module {}
