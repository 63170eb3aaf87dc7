import { Module } from '@nestjs/common';
import { QueryModule } from '../search/query.module.js';
import { SearchModule } from '../search/search.module.js';
import { RepositoryModule } from '../store/repository.module.js';
import { StoreModule } from '../store/store.module.js';
import { EverythingOperation } from './everything.operation.js';
import { LastNOperation } from './last-n.operation.js';
import { ListedResults } from './listed-results.js';
import { PatientMatchOperation } from './patient-match.operation.js';
import { TranslateOperation } from './translate.operation.js';
import { ValidateOperation } from './validate.operation.js';

@Module({
  imports: [QueryModule, RepositoryModule, SearchModule, StoreModule],
  providers: [
    EverythingOperation,
    LastNOperation,
    ListedResults,
    PatientMatchOperation,
    TranslateOperation,
    ValidateOperation,
  ],
  exports: [TranslateOperation],
})
export class OperationsModule {}
