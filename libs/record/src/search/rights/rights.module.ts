import { Module } from '@nestjs/common';
import { RepositoryModule } from '../../store/repository.module.js';
import { StoreModule } from '../../store/store.module.js';
import { Confinements } from './confinements.js';
import { OpenResources } from './open-resources.js';
import { Rights } from './rights.js';

/** Which resources the caller may reach. */
@Module({
  imports: [RepositoryModule, StoreModule],
  providers: [Confinements, OpenResources, Rights],
  exports: [Rights],
})
export class RightsModule {}
