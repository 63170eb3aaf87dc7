import { STATUS_CODES } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { DomainError } from '#platform';
import { httpHeadersOf, httpStatusOf } from './error-status.js';
import { PROBLEM_TYPE, type ProblemDto } from './problem.dto.js';

export type ErrorForm = (
  error: DomainError,
  requestId: string,
) => { type: string; body: object | string; status?: number };

export const problemForm: ErrorForm = (error, requestId) => ({
  type: PROBLEM_TYPE,
  body: {
    type: 'about:blank',
    title: STATUS_CODES[httpStatusOf(error)] ?? 'Error',
    status: httpStatusOf(error),
    detail: error.message,
    request_id: requestId,
    errors: error.details.errors,
    dependents: error.details.dependents,
  } satisfies ProblemDto,
});

/** The wire form of errors on each face. Problem documents unless a face registers its own. */
@Injectable()
export class ErrorForms {
  private readonly faces: [pathPrefix: string, form: ErrorForm][] = [];

  register(pathPrefix: string, form: ErrorForm): void {
    this.faces.push([pathPrefix, form]);
    this.faces.sort(([a], [b]) => b.length - a.length);
  }

  /** Sets the reply's status and headers, and gives the body to send. */
  render(error: DomainError, reply: FastifyReply): string {
    const [, form = problemForm] = this.faces.find(([prefix]) => reply.request.url.startsWith(prefix)) ?? [];
    const { status = httpStatusOf(error), type, body } = form(error, reply.request.id);
    for (const header of [
      'etag',
      'last-modified',
      'link',
      'location',
      'content-location',
      'content-disposition',
      'content-length',
    ]) {
      reply.removeHeader(header);
    }
    reply.status(status).type(`${type}; charset=utf-8`).headers(httpHeadersOf(error));
    return typeof body === 'string' ? body : JSON.stringify(body);
  }
}
