import { type DynamicModule, Module } from '@nestjs/common';
import { DatabaseWatch } from './database-watch.js';
import { Database } from './database.js';
import { Expiry } from './expiry.js';
import { FileService } from './files/file.service.js';
import { HealthRepository } from './health.repository.js';
import { Vault } from './keys/vault.js';
import { Outbox } from './outbox/outbox.repository.js';
import { ResidentHolders } from './residents/resident-holders.js';
import { StoredTimes } from './stored-times.js';

const services = [Expiry, FileService, Outbox, ResidentHolders, StoredTimes, Vault];

@Module({ providers: [...services, DatabaseWatch, HealthRepository], exports: services })
export class DatabaseModule {
  /** The database is opened and migrated before the application is built, and closed after it. */
  static forRoot(database: Database): DynamicModule {
    const providers = [{ provide: Database, useValue: database }];
    return { module: DatabaseModule, global: true, providers, exports: providers };
  }
}
