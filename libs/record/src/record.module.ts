import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { AuditModule } from '#audit';
import { AuditEvents } from './search/audit-event/audit-events.js';
import { CapabilityService } from './rest/capability.service.js';
import { Catalogue } from './store/catalogue/catalogue.js';
import { DefinitionRepository } from './store/catalogue/definition.repository.js';
import { PackageLoader } from './store/catalogue/package-loader.js';
import { Confinements } from './search/rights/confinements.js';
import { FormerHolders } from './write/identity/former-holders.js';
import { IdentityCheck } from './write/identity/identity-check.js';
import { OpenResources } from './search/rights/open-resources.js';
import { CompartmentRepository } from './operations/compartment.repository.js';
import { EverythingOperation } from './operations/everything.operation.js';
import { LastNOperation } from './operations/last-n.operation.js';
import { ListedResults } from './operations/listed-results.js';
import { PatientMatchOperation } from './operations/patient-match.operation.js';
import { TranslateOperation } from './operations/translate.operation.js';
import { ValidateOperation } from './operations/validate.operation.js';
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
import { FhirRouter } from './rest/fhir-router.js';
import { FHIR_ROUTES } from './rest/fhir.routes.js';
import { fhirController } from './rest/table-controller.js';
import { FhirHttpService } from './rest/fhir-http.service.js';
import { InteractionService } from './rest/interaction.service.js';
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
  imports: [AuditModule, DiscoveryModule, RecordModule, SearchModule],
  controllers: [fhirController('Fhir', FHIR_ROUTES)],
  providers: [
    Attribution,
    AttributionCheck,
    AuditEvents,
    BundleService,
    CapabilityService,
    ChangeWriter,
    CompartmentRepository,
    EverythingOperation,
    HistoryRepository,
    HistoryService,
    FhirHttpService,
    FhirRouter,
    Includes,
    InteractionService,
    LastNOperation,
    LateAttribution,
    ListedResults,
    Paging,
    PatientClaims,
    PatientMatchOperation,
    ReadService,
    ReferenceChecks,
    SavedSearchRepository,
    SearchService,
    Targets,
    TranslateOperation,
    ValidateOperation,
    WriteService,
  ],
  exports: [
    BundleService,
    CompartmentRepository,
    FhirHttpService,
    ReadService,
    RecordModule,
    SearchModule,
    SearchService,
    TranslateOperation,
    WriteService,
  ],
})
export class FhirModule {}
