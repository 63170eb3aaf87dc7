import { STATUS_CODES } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { DomainError } from '#platform';
import { PROBLEM_TYPE, type ProblemDto } from './problem.dto.js';

export type ErrorForm = (
  error: DomainError,
  requestId: string,
) => { status: number; type: string; body: object | string };

export const problemForm: ErrorForm = ({ status, message, particulars }, requestId) => ({
  status,
  type: PROBLEM_TYPE,
  body: {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: message,
    request_id: requestId,
    errors: particulars.errors,
    dependents: particulars.dependents,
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
    const { status, type, body } = form(error, reply.request.id);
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
    reply
      .status(status)
      .type(`${type}; charset=utf-8`)
      .headers(error.particulars.headers ?? {});
    return typeof body === 'string' ? body : JSON.stringify(body);
  }
}
