import { Module } from '@nestjs/common';
import { GrantsTo } from '#access';
import { Emits, ROW_CHANGES } from '#database';
import { RecordModule } from '#record';
import { DeathService } from './death.service.js';
import { ResidentDataService } from './resident-data.service.js';
import { IdentityRules } from './identity.rules.js';
import { ResidentLookupService } from './resident-lookup.service.js';
import { PatientRules } from './patient.rules.js';
import { ResidentController } from './resident.controller.js';
import { ResidentPresenter } from './resident.presenter.js';
import { ResidentRepository } from './resident.repository.js';
import { ResidentService } from './resident.service.js';
import { ResidentTwin } from './resident.twin.js';

const shared = [
  DeathService,
  ResidentDataService,
  IdentityRules,
  ResidentLookupService,
  PatientRules,
  ResidentPresenter,
  ResidentRepository,
  ResidentService,
  ResidentTwin,
];

@Emits('resident', [...ROW_CHANGES, 'erased', 'merged', 'unmerged'])
@GrantsTo('nurse', ['resident:read', 'resident:write'])
@Module({ imports: [RecordModule], controllers: [ResidentController], providers: shared, exports: shared })
export class ResidentModule {}
