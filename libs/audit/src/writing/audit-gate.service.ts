import { Readable } from 'node:stream';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { ErrorForms } from '#http';
import { Log, Unavailable } from '#platform';
import { KeyGivenUp } from '../chain/audit-keys.js';
import { AuditWriter } from './audit.writer.js';
import { alreadyAudited } from './audited-write.service.js';
import { factsOf } from './event-facts.js';

const UNAUDITED = 'The audit log cannot be written, so the call was refused. Try again shortly.';
const API_PATH = /^\/(v2|oauth|fhir)([/?]|$)/;

/**
 * Holds every API response until its audit event is durable, including reads, refusals, failed writes and unknown
 * routes. It is a Fastify hook because Nest runs no interceptor when a guard refuses.
 */
@Injectable()
export class AuditGateService implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly writer: AuditWriter,
    private readonly forms: ErrorForms,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.host.httpAdapter
      .getInstance<FastifyInstance>()
      .addHook('onSend', (request, reply, payload) => this.pass(request, reply, payload));
  }

  private async pass(request: FastifyRequest, reply: FastifyReply, payload: unknown): Promise<unknown> {
    // The request may have been refused before the guard could set this.
    request.operation ??= request.routeOptions.config.operation;
    if (!needsEvent(request, reply)) return payload;
    alreadyAudited.add(request);
    try {
      await this.writer.alone(factsOf(request, reply.statusCode, false));
      return payload;
    } catch (error) {
      this.log.error('audit event not written', error, { request_id: request.id });
      if (payload instanceof Readable) payload.destroy();
      return this.forms.render(error instanceof KeyGivenUp ? error : new Unavailable(UNAUDITED), reply);
    }
  }
}

function needsEvent(request: FastifyRequest, reply: FastifyReply): boolean {
  if (alreadyAudited.has(request)) return false;
  const { operation } = request;
  return operation ? operation.audit !== 'none' : reply.statusCode >= 400 && API_PATH.test(request.url);
}
