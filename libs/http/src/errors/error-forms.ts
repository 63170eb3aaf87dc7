import { STATUS_CODES } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { DomainError } from '#platform';
import { httpHeadersOf, httpStatusOf } from './error-status.js';
import { PROBLEM_TYPE, type ProblemDto } from './problem.dto.js';

const SUCCESS_HEADERS = [
  'etag',
  'last-modified',
  'link',
  'location',
  'content-location',
  'content-disposition',
  'content-length',
];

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

/** Formats error responses. They are problem documents, unless an API such as FHIR registers its own format. */
@Injectable()
export class ErrorForms {
  private readonly forms: [pathPrefix: string, form: ErrorForm][] = [];

  register(pathPrefix: string, form: ErrorForm): void {
    this.forms.push([pathPrefix, form]);
    this.forms.sort(([a], [b]) => b.length - a.length);
  }

  /** Sets the reply's status and headers, and returns the body to send. */
  render(error: DomainError, reply: FastifyReply): string {
    const [, form = problemForm] = this.forms.find(([prefix]) => reply.request.url.startsWith(prefix)) ?? [];
    const { status = httpStatusOf(error), type, body } = form(error, reply.request.id);
    for (const header of SUCCESS_HEADERS) reply.removeHeader(header);
    reply.status(status).type(`${type}; charset=utf-8`).headers(httpHeadersOf(error));
    return typeof body === 'string' ? body : JSON.stringify(body);
  }
}
