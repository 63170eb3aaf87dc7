import { Module } from '@nestjs/common';
import { RecordModule } from '#record';
import { Deaths } from './deaths.js';
import { Holdings } from './holdings.js';
import { IdentityRules } from './identity-rules.js';
import { NationalNumbers } from './national-numbers.js';
import { PatientRules } from './patient-rules.js';
import { ResidentController } from './resident.controller.js';
import { ResidentPresenter } from './resident.presenter.js';
import { ResidentRepository } from './resident.repository.js';
import { ResidentService } from './resident.service.js';
import { ResidentTwin } from './resident.twin.js';

const shared = [
  Deaths,
  Holdings,
  IdentityRules,
  NationalNumbers,
  PatientRules,
  ResidentPresenter,
  ResidentRepository,
  ResidentService,
  ResidentTwin,
];

@Module({ imports: [RecordModule], controllers: [ResidentController], providers: shared, exports: shared })
export class ResidentModule {}
