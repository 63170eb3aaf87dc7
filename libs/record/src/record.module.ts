import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { AuditEvents } from './search/audit-event/audit-events.js';
import { Capabilities } from './rest/capabilities.js';
import { Catalogue } from './store/catalogue/catalogue.js';
import { DefinitionRepository } from './store/catalogue/definition.repository.js';
import { PackageLoader } from './store/catalogue/package-loader.js';
import { Confinements } from './search/rights/confinements.js';
import { FormerHolders } from './write/identity/former-holders.js';
import { IdentityCheck } from './write/identity/identity-check.js';
import { OpenResources } from './search/rights/open-resources.js';
import { CompartmentRepository } from './operations/compartment.repository.js';
import { Everything } from './operations/everything.js';
import { LastN } from './operations/last-n.js';
import { ListedResults } from './operations/listed-results.js';
import { PatientMatch } from './operations/patient-match.js';
import { Translate } from './operations/translate.js';
import { Validate } from './operations/validate.js';
import { AttributionCheck } from './write/personal/attribution-check.js';
import { LateMentions } from './write/personal/late-mentions.js';
import { LinkedFiles } from './store/linked-files.js';
import { MentionRepository } from './write/personal/mention.repository.js';
import { Refiling } from './write/personal/refiling.js';
import { MentionedResidents } from './write/identity/mentioned-residents.js';
import { PersonalRecord } from './write/personal/personal-record.js';
import { PersonalRepository } from './store/personal.repository.js';
import { Reassignment } from './write/personal/reassignment.js';
import { VersionOwners } from './write/personal/version-owners.js';
import { HistoryRepository } from './search/read/history.repository.js';
import { HistoryService } from './search/read/history.service.js';
import { ReadService } from './search/read/read.service.js';
import { BundleService } from './rest/bundle.service.js';
import { FhirController } from './rest/fhir.controller.js';
import { HttpFace } from './rest/http-face.js';
import { Interactions } from './rest/interactions.js';
import { Rights } from './search/rights/rights.js';
import { Canonicals } from './search/canonicals.js';
import { Criteria } from './search/criteria.js';
import { Includes } from './search/includes.js';
import { Paging } from './search/paging.js';
import { ResidentObservations } from './search/resident-observations.js';
import { SavedSearchRepository } from './search/saved-search.repository.js';
import { SearchRepository } from './search/search.repository.js';
import { SearchService } from './search/search.service.js';
import { ContentRepository } from './store/content.repository.js';
import { RecordRepository } from './store/record.repository.js';
import { ReindexRepository } from './store/reindex.repository.js';
import { Reindexer } from './store/reindexer.js';
import { Versioning } from './store/versioning.js';
import { Attribution } from './write/attribution.js';
import { ChangeWriter } from './write/change-writer.js';
import { LateAttribution } from './write/late-attribution.js';
import { PatientClaims } from './write/patient-claims.js';
import { ReferenceChecks } from './write/reference-checks.js';
import { Targets } from './write/targets.js';
import { Twins } from './write/twins.js';
import { WriteBarrier } from './write/write-barrier.js';
import { WriteRules } from './store/write-rules.js';
import { WriteService } from './write/write.service.js';

/** Storage alone, for care modules and for commands that serve nothing. */
@Module({
  providers: [
    Catalogue,
    ContentRepository,
    DefinitionRepository,
    FormerHolders,
    IdentityCheck,
    LateMentions,
    LinkedFiles,
    MentionedResidents,
    MentionRepository,
    PackageLoader,
    PersonalRecord,
    PersonalRepository,
    Reassignment,
    RecordRepository,
    Refiling,
    Reindexer,
    ReindexRepository,
    Twins,
    Versioning,
    VersionOwners,
    WriteBarrier,
    WriteRules,
  ],
  exports: [
    Catalogue,
    ContentRepository,
    FormerHolders,
    IdentityCheck,
    LateMentions,
    LinkedFiles,
    MentionedResidents,
    MentionRepository,
    PersonalRecord,
    PersonalRepository,
    Reassignment,
    RecordRepository,
    Refiling,
    Twins,
    Versioning,
    VersionOwners,
    WriteBarrier,
    WriteRules,
  ],
})
export class RecordModule {}

/** Searching, for the `/fhir` face and for care modules that read a resident's record. */
@Module({
  imports: [RecordModule],
  providers: [Canonicals, Confinements, Criteria, OpenResources, ResidentObservations, Rights, SearchRepository],
  exports: [Canonicals, Criteria, ResidentObservations, Rights, SearchRepository],
})
export class SearchModule {}

/** The `/fhir` face. */
@Module({
  imports: [AuditModule, RecordModule, SearchModule],
  controllers: [FhirController],
  providers: [
    Attribution,
    AttributionCheck,
    AuditEvents,
    BundleService,
    Capabilities,
    ChangeWriter,
    CompartmentRepository,
    Everything,
    HistoryRepository,
    HistoryService,
    HttpFace,
    Includes,
    Interactions,
    LastN,
    LateAttribution,
    ListedResults,
    Paging,
    PatientClaims,
    PatientMatch,
    ReadService,
    ReferenceChecks,
    SavedSearchRepository,
    SearchService,
    Targets,
    Translate,
    Validate,
    WriteService,
  ],
  exports: [
    BundleService,
    CompartmentRepository,
    ReadService,
    RecordModule,
    SearchModule,
    SearchService,
    Translate,
    WriteService,
  ],
})
export class FhirModule {}
