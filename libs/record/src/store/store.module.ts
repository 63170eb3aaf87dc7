import { Module } from '@nestjs/common';
import { Catalogue } from './catalogue/catalogue.js';
import { PackageLoader } from './catalogue/package-loader.js';
import { LinkedFiles } from './linked-files.js';
import { RecordService } from './record.service.js';
import { Reindexer } from './reindexer.js';
import { RepositoryModule } from './repository.module.js';
import { Versioning } from './versioning.js';
import { WriteRules } from './write-rules.js';

/** Stored resources and their versions, and the profiles and search parameters in force. */
@Module({
  imports: [RepositoryModule],
  providers: [Catalogue, LinkedFiles, PackageLoader, RecordService, Reindexer, Versioning, WriteRules],
  exports: [Catalogue, LinkedFiles, RecordService, Versioning, WriteRules],
})
export class StoreModule {}
