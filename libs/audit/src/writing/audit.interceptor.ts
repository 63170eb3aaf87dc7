import { Injectable } from '@nestjs/common';
import { HttpResponse, type HttpContext, type Next, type Step } from '#http';
import { Invalid } from '#platform';
import { AuditedWrite } from './audited-write.js';
import { MAX_PURPOSE_LENGTH, purposeOf } from './call-facts.js';

/** Runs every writing operation in one transaction that ends with its audit event. */
@Injectable()
export class AuditInterceptor implements Step {
  constructor(private readonly write: AuditedWrite) {}

  around({ request, operation }: HttpContext, next: Next): Promise<unknown> {
    if ((purposeOf(request)?.length ?? 0) > MAX_PURPOSE_LENGTH) {
      throw Invalid.field('X-Purpose-Of-Use', `must have at most ${MAX_PURPOSE_LENGTH} characters`);
    }
    return operation.writes ? this.write.run(request, async () => HttpResponse.of(await next(), operation)) : next();
  }
}
