import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { AccessGuard, AccessModule, ReadGuardStep } from '#access';
import { AuditStep, AuditModule } from '#audit';
import { CareModule } from '#care';
import { ExchangeModule } from '#exchange';
import { LabModule } from '#lab';
import {
  DtoPipe,
  ErrorFilter,
  type Foundation,
  IdempotencyStep,
  Pipeline,
  PlatformModule,
  RedactionStep,
  RequestStep,
  ResponseStep,
  type Step,
} from '#platform';
import { FhirModule } from '#record';

/** Outermost first. The audit step opens a write's transaction, so what follows it runs inside. */
const STEPS = [RequestStep, ResponseStep, AuditStep, IdempotencyStep, ReadGuardStep, RedactionStep];

@Module({
  imports: [CareModule, FhirModule, ExchangeModule, LabModule, AccessModule, AuditModule],
  providers: [
    { provide: APP_GUARD, useClass: AccessGuard },
    ...STEPS,
    { provide: APP_INTERCEPTOR, inject: STEPS, useFactory: (...steps: Step[]) => new Pipeline(steps) },
    { provide: APP_PIPE, useClass: DtoPipe },
    { provide: APP_FILTER, useClass: ErrorFilter },
  ],
})
export class AppModule {
  static on(foundation: Foundation): DynamicModule {
    return { module: AppModule, imports: [PlatformModule.on(foundation)] };
  }
}
