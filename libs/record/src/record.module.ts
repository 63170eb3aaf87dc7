import { Module } from '@nestjs/common';
import { RepositoryModule } from './store/repository.module.js';
import { StoreModule } from './store/store.module.js';
import { FormerHolders } from './write/identity/former-holders.js';
import { IdentityCheck } from './write/identity/identity-check.js';
import { MentionedResidents } from './write/identity/mentioned-residents.js';
import { LateMentions } from './write/personal/late-mentions.js';
import { PersonalRecord } from './write/personal/personal-record.js';
import { Reassignment } from './write/personal/reassignment.js';
import { DependentMover } from './write/personal/dependent-mover.js';
import { VersionOwners } from './write/personal/version-owners.js';
import { Twins } from './write/twins.js';
import { WriteBarrier } from './write/write-barrier.js';

const services = [
  FormerHolders,
  IdentityCheck,
  LateMentions,
  MentionedResidents,
  PersonalRecord,
  Reassignment,
  DependentMover,
  Twins,
  VersionOwners,
  WriteBarrier,
];

/** The services with which a care module keeps twins, checks an identity, and moves or erases a resident's record. */
@Module({ imports: [RepositoryModule, StoreModule], providers: services, exports: [...services, StoreModule] })
export class RecordModule {}
