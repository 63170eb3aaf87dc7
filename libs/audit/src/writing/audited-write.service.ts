import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Database } from '#database';
import { type HttpResponse, type AuditAction, isId, isObject } from '#http';
import { AuditWriter } from './audit.writer.js';
import { factsOf } from './event-facts.js';

/** Requests whose event was committed with their change. */
export const alreadyAudited = new WeakSet<FastifyRequest>();

/** Runs one transaction that ends with the audit event. A route that only sometimes writes calls this itself. */
@Injectable()
export class AuditedWriteService {
  constructor(
    private readonly writer: AuditWriter,
    private readonly database: Database,
  ) {}

  /** @param action Overrides the route's audit action. */
  async run(request: FastifyRequest, work: () => Promise<HttpResponse>, action?: AuditAction): Promise<HttpResponse> {
    const { audit } = request.context;
    audit.isReading = false;
    const response = await this.database.transaction(async () => {
      // An earlier attempt may have noted changes that were rolled back.
      audit.changedFields.clear();
      const response = await work();
      if (isObject(response.body) && isId(response.body.id)) audit.resourceId = response.body.id;
      const facts = factsOf(request, response.status, true);
      // An upsert learns only now that it created.
      const created = response.status === 201 && !(request.params as { id?: string }).id;
      facts.action = created ? 'create' : (action ?? facts.action);
      this.writer.withChange(facts);
      return response;
    });
    alreadyAudited.add(request);
    return response;
  }
}
