import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { httpContextOf, HttpResponse } from '#http';
import { Invalid } from '#platform';
import { AuditedWriteService } from './audited-write.service.js';
import { MAX_PURPOSE_LENGTH, purposeOf } from './event-facts.js';

/** Runs a write in one transaction that ends with its audit event. `AuditGate` writes the event of any other request. */
@Injectable()
export class AuditInterceptor implements NestInterceptor {
  constructor(private readonly write: AuditedWriteService) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { request, operation } = httpContextOf(context);
    if ((purposeOf(request)?.length ?? 0) > MAX_PURPOSE_LENGTH) {
      throw Invalid.field('X-Purpose-Of-Use', `must have at most ${MAX_PURPOSE_LENGTH} characters`);
    }
    if (!operation.writes) return next.handle();
    // The handler runs in the async context in which `handle` is called, so each attempt calls it in its transaction.
    return from(this.write.run(request, async () => HttpResponse.of(await lastValueFrom(next.handle()), operation)));
  }
}
