export { chunks } from './chunks.js';
export { FlagColumn, IdColumn, InstantColumn, IntegerColumn, JsonColumn, TextColumn, WholeColumn } from './columns.js';
export { createDataSource } from './data-source.js';
export { Database } from './database.js';
export { DatabaseModule } from './database.module.js';
export type { EntityRepository } from './entity-repository.js';
export { MAX_LOCK_DELAY_MILLISECONDS } from './optimistic-lock.js';
export { existingDatabaseFile, isDatabaseInUse, snapshotDatabase } from './dialects/sqlite-file.js';
export { Expiry } from './expiry.js';
export { FilePart } from './files/file-part.entity.js';
export { FILE_MILLISECONDS, FileService } from './files/file.service.js';
export { RingRegister } from './keys/ring-register.js';
export { MissingKey, Vault } from './keys/vault.js';
export {
  countPendingMigrations,
  databaseAdvice,
  migrate,
  OlderDatabase,
  openDatabase,
  requireMigrated,
} from './open-database.js';
export { Emits, EVENT_NAMES, EVENT_PATTERNS, ROW_CHANGES } from './outbox/emits.decorator.js';
export { type DomainEvent, OutboxEntry, type RecordEvent } from './outbox/outbox.entity.js';
export { Outbox } from './outbox/outbox.repository.js';
export { Page, pageById, type PageRequest } from './page.js';
export { pauseIfBusy } from './pause.js';
export { type Leftover, leftover, mayName, numbersOf, type Person } from './residents/resident-copies.js';
export {
  type HeldRow,
  type HeldRows,
  type ResidentHolder,
  ResidentHolders,
  type RowMove,
} from './residents/resident-holders.js';
export { ResidentTable } from './residents/resident-table.repository.js';
export { Migration, Schema } from './schema.js';
export { startsWith } from './starts-with.js';
export type { Statement } from './statement.js';
export { StoredTimes } from './stored-times.js';
export {
  created,
  deleted,
  type ExpectedVersions,
  newId,
  nextVersion,
  requireVersion,
  revised,
  Stored,
} from './stored.js';
export type { EntityClass } from './table.js';
