import { Module } from '@nestjs/common';
import { RepositoryModule } from '../store/repository.module.js';
import { StoreModule } from '../store/store.module.js';
import { Canonicals } from './canonicals.js';
import { Includes } from './includes.js';
import { QueryModule } from './query.module.js';
import { HistoryRepository } from './read/history.repository.js';
import { HistoryService } from './read/history.service.js';
import { ReadService } from './read/read.service.js';
import { ResidentObservations } from './resident-observations.js';
import { RightsModule } from './rights/rights.module.js';
import { SearchService } from './search.service.js';

/** Reads, searches and histories, within the caller's rights. */
@Module({
  imports: [QueryModule, RepositoryModule, RightsModule, StoreModule],
  providers: [
    Canonicals,
    HistoryRepository,
    HistoryService,
    Includes,
    ReadService,
    ResidentObservations,
    SearchService,
  ],
  exports: [Canonicals, HistoryService, ReadService, ResidentObservations, RightsModule, SearchService],
})
export class SearchModule {}
