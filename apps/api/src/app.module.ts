import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { AccessGuard, AccessModule, ReadGuardInterceptor } from '#access';
import { AuditInterceptor, AuditModule } from '#audit';
import { BulkModule } from '#bulk';
import { CareModule } from '#care';
import { ConvertModule } from '#convert';
import { type Database, DatabaseModule } from '#database';
import { EventsModule } from '#events';
import { Hl7Module } from '#hl7';
import {
  DtoPipe,
  ErrorFilter,
  HttpModule,
  IdempotencyInterceptor,
  RedactionInterceptor,
  RequestInterceptor,
  ResponseInterceptor,
} from '#http';
import { JobsModule } from '#jobs';
import { LabModule } from '#lab';
import { type Log, PlatformModule, type Settings } from '#platform';
import { FhirModule } from '#record';
import { SyncModule } from '#sync';

/** These are opened before the application is built, and closed after it. */
export interface Foundation {
  settings: Settings;
  log: Log;
  database: Database;
}

@Module({
  imports: [
    HttpModule,
    JobsModule,
    CareModule,
    FhirModule,
    BulkModule,
    ConvertModule,
    EventsModule,
    Hl7Module,
    SyncModule,
    LabModule,
    AccessModule,
    AuditModule,
  ],
  providers: [
    { provide: APP_GUARD, useClass: AccessGuard },
    // Interceptors are listed outermost first. Those after AuditInterceptor run inside a write's transaction.
    { provide: APP_INTERCEPTOR, useClass: RequestInterceptor },
    { provide: APP_INTERCEPTOR, useClass: ResponseInterceptor },
    { provide: APP_INTERCEPTOR, useClass: AuditInterceptor },
    { provide: APP_INTERCEPTOR, useClass: IdempotencyInterceptor },
    { provide: APP_INTERCEPTOR, useClass: ReadGuardInterceptor },
    { provide: APP_INTERCEPTOR, useClass: RedactionInterceptor },
    { provide: APP_PIPE, useClass: DtoPipe },
    { provide: APP_FILTER, useClass: ErrorFilter },
  ],
})
export class AppModule {
  static forRoot({ settings, log, database }: Foundation): DynamicModule {
    return { module: AppModule, imports: [PlatformModule.forRoot(settings, log), DatabaseModule.forRoot(database)] };
  }
}
