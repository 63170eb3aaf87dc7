import { Module } from '@nestjs/common';
import { RepositoryModule } from '../store/repository.module.js';
import { StoreModule } from '../store/store.module.js';
import { Criteria } from './criteria.js';
import { Paging } from './paging.js';
import { RightsModule } from './rights/rights.module.js';
import { SavedSearchRepository } from './saved-search.repository.js';
import { SearchRepository } from './search.repository.js';

/** Turns search parameters into SQL, and pages the results. Only this library's own modules import it. */
@Module({
  imports: [RepositoryModule, RightsModule, StoreModule],
  providers: [Criteria, Paging, SavedSearchRepository, SearchRepository],
  exports: [Criteria, Paging, SearchRepository],
})
export class QueryModule {}
