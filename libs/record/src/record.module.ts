import { Module } from '@nestjs/common';
import { RepositoryModule } from './store/repository.module.js';
import { StoreModule } from './store/store.module.js';
import { FormerHolders } from './write/identity/former-holders.js';
import { IdentityCheck } from './write/identity/identity-check.js';
import { MentionedResidents } from './write/identity/mentioned-residents.js';
import { LateMentions } from './write/personal/late-mentions.js';
import { PersonalRecord } from './write/personal/personal-record.js';
import { Reassignment } from './write/personal/reassignment.js';
import { Refiling } from './write/personal/refiling.js';
import { VersionOwners } from './write/personal/version-owners.js';
import { Twins } from './write/twins.js';
import { WriteBarrier } from './write/write-barrier.js';

/** What a care module needs to keep twins, check an identity, and move or erase a resident's record. */
@Module({
  imports: [RepositoryModule, StoreModule],
  providers: [
    FormerHolders,
    IdentityCheck,
    LateMentions,
    MentionedResidents,
    PersonalRecord,
    Reassignment,
    Refiling,
    Twins,
    VersionOwners,
    WriteBarrier,
  ],
  exports: [
    FormerHolders,
    IdentityCheck,
    LateMentions,
    MentionedResidents,
    PersonalRecord,
    Reassignment,
    Refiling,
    StoreModule,
    Twins,
    VersionOwners,
    WriteBarrier,
  ],
})
export class RecordModule {}
