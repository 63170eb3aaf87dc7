import type { ExecutionContext } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { RequestContext } from '#platform';
import type { OperationSpec } from './operation.decorator.js';

declare module 'fastify' {
  interface FastifyRequest {
    context: RequestContext;
    /** The guard sets this. Before the guard has run, it is only in `routeOptions.config`. */
    operation?: OperationSpec;
  }
  interface FastifyContextConfig {
    operation?: OperationSpec;
  }
}

export interface HttpContext {
  request: FastifyRequest;
  reply: FastifyReply;
  operation: OperationSpec;
}

export function httpContextOf(context: ExecutionContext): HttpContext {
  // Every interceptor calls this, and `switchToHttp` would make three closures each time.
  const [request, reply] = context.getArgs<[FastifyRequest, FastifyReply]>();
  const { operation } = request;
  if (!operation) throw new Error('The guard has found no operation for this route.');
  return { request, reply, operation };
}

/** A handler returns this when the status or headers differ from the operation's usual ones. */
export class HttpResponse<Body = unknown> {
  constructor(
    readonly status: number,
    readonly body: Body,
    readonly headers: Record<string, string | string[]> = {},
  ) {}

  static of(result: unknown, operation: OperationSpec): HttpResponse {
    return result instanceof HttpResponse ? result : new HttpResponse(operation.status, result);
  }
}
