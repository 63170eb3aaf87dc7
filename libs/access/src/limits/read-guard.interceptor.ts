import { Injectable } from '@nestjs/common';
import type { HttpContext, Next, Step } from '#http';
import { ReadGuardService } from './read-guard.service.js';

/** Judges an answer once that is known, and before it is sent or its transaction commits. */
@Injectable()
export class ReadGuardInterceptor implements Step {
  constructor(private readonly guard: ReadGuardService) {}

  async around({ request }: HttpContext, next: Next): Promise<unknown> {
    const result = await next();
    const { context, method, routeOptions } = request;
    const { audit } = context;
    // Such a write answers with what is stored. Real changes are never blocked, as care may depend on them.
    const isIdle = method !== 'DELETE' && /^\/v2\/.*:id/.test(routeOptions.url ?? '') && audit.changedFields.size === 0;
    if (isIdle) audit.read(...audit.residentIds);
    await this.guard.admit(context);
    return result;
  }
}
