import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { mergeMap, type Observable } from 'rxjs';
import { httpContextOf } from '#http';
import { ReadGuardService } from './read-guard.service.js';

/** Counts the residents in a response once that is known, and before it is sent or its transaction commits. */
@Injectable()
export class ReadGuardInterceptor implements NestInterceptor {
  constructor(private readonly guard: ReadGuardService) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { request } = httpContextOf(context);
    return next.handle().pipe(mergeMap((result: unknown) => this.admit(request).then(() => result)));
  }

  private admit({ context, method, routeOptions }: FastifyRequest): Promise<void> {
    const { audit } = context;
    // A write that changes nothing only shows stored data. Real changes are never blocked, as care may depend on them.
    const changedNothing =
      method !== 'DELETE' && /^\/v2\/.*:id/.test(routeOptions.url ?? '') && audit.changedFields.size === 0;
    if (changedNothing) audit.read(...audit.residentIds);
    return this.guard.admit(context);
  }
}
