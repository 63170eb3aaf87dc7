import { Global, Module } from '@nestjs/common';
import { ResidentDirectory } from '#platform';
import { RecordModule } from '#record';
import { ResidentModule } from '../resident/resident.module.js';
import { DirectoryService } from './directory.service.js';

/** Global, because `access` needs `ResidentDirectory` and may not import it from here. */
@Global()
@Module({
  imports: [RecordModule, ResidentModule],
  providers: [{ provide: ResidentDirectory, useClass: DirectoryService }],
  exports: [ResidentDirectory],
})
export class DirectoryModule {}
