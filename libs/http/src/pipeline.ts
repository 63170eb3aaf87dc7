import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { type HttpContext, httpContextOf } from './operation/http-context.js';

export type Next = () => Promise<unknown>;

/** Work around every handler. `next` runs the later steps and the handler, and may be called again. */
export interface Step {
  around(exchange: HttpContext, next: Next, context: ExecutionContext): Promise<unknown>;
}

/** One interceptor for all the steps. Each interceptor costs every call a chain of observables. */
export class Pipeline implements NestInterceptor {
  constructor(private readonly steps: Step[]) {}

  intercept(context: ExecutionContext, handler: CallHandler): Observable<unknown> {
    const exchange = httpContextOf(context);
    const run = (index: number): Promise<unknown> =>
      this.steps[index]?.around(exchange, () => run(index + 1), context) ?? lastValueFrom(handler.handle());
    const { operation, reply } = exchange;
    return from(operation.streams ? run(0) : run(0).then((body) => void reply.send(body)));
  }
}
