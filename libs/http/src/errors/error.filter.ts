import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Database } from '#database';
import { Conflict, DomainError, isRefusal, Log, NotAllowed, NotFound, Unavailable } from '#platform';
import { ErrorForms } from './error-forms.js';
import { errorWithStatus } from './error-status.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(
    private readonly forms: ErrorForms,
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const error = this.explain(thrown, reply.request);
    if (!isRefusal(error)) this.log.error('request failed', thrown, { request_id: reply.request.id });
    reply.send(this.forms.render(error, reply));
  }

  private explain(thrown: unknown, request: FastifyRequest): DomainError {
    if (thrown instanceof DomainError) return thrown;
    if (request.is404) return noRoute(request);
    if (thrown instanceof HttpException && thrown.getStatus() < 500) {
      return errorWithStatus(thrown.getStatus(), thrown.message);
    }
    switch (this.database.faultKind(thrown)) {
      case 'duplicate':
        return new Conflict('A concurrent request stored the same key. Read it, then try again.');
      case 'overdue':
        return new Unavailable('A database query took too long, and was stopped. Ask for less, or try again later.');
      case 'collision':
      case 'outage':
        return new Unavailable('The database is not available just now, or took too long. Try again shortly.');
      case undefined:
        return new DomainError('internal', 'The server failed. Give operations the request id.');
    }
  }
}

function noRoute({ server, url, method }: FastifyRequest): DomainError {
  const allowed: string[] = METHODS.filter((other) => server.findRoute({ method: other, url }));
  if (allowed.length === 0 || allowed.includes(method))
    return new NotFound('There is no such route. They are listed at /docs.');
  return new NotAllowed(`This route takes ${allowed.join(', ')}, not ${method}.`, allowed);
}
