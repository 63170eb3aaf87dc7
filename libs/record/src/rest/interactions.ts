import { Injectable } from '@nestjs/common';
import { NotFound, auditContext } from '#platform';
import { AuditEvents } from '../search/audit-event/audit-events.js';
import { Capabilities } from './capabilities.js';
import { Everything } from '../operations/everything.js';
import { LastN } from '../operations/last-n.js';
import { PatientMatch } from '../operations/patient-match.js';
import { Translate } from '../operations/translate.js';
import { Validate } from '../operations/validate.js';
import { HistoryService } from '../search/read/history.service.js';
import { ReadService } from '../search/read/read.service.js';
import { SearchService } from '../search/search.service.js';
import { isLive, residentsOf } from '../store/versions.js';
import { writeRequestOf, type WriteResult } from '../write/write-request.js';
import { WriteService } from '../write/write.service.js';
import { disclose } from '../search/bundles.js';
import { type FhirRequest, requireId, requireType } from '../search/fhir-request.js';
import type { FhirResponse } from '../search/read/fhir-response.js';
import { outcomeOf } from '../outcome.js';

export const JSON_PATCH = 'application/json-patch+json';

type Reading = Promise<string | FhirResponse> | string;

/** Sends a request to the service that answers it, so an entry of a Bundle is treated exactly as a call is. */
@Injectable()
export class Interactions {
  constructor(
    private readonly reads: ReadService,
    private readonly history: HistoryService,
    private readonly searches: SearchService,
    private readonly writer: WriteService,
    private readonly auditEvents: AuditEvents,
    private readonly capabilities: Capabilities,
    private readonly everything: Everything,
    private readonly lastN: LastN,
    private readonly match: PatientMatch,
    private readonly validate: Validate,
    private readonly translate: Translate,
  ) {}

  async read(request: FhirRequest): Promise<FhirResponse> {
    // Also an entry of a Bundle, which is a writing route.
    const { isReading } = auditContext();
    auditContext().isReading = true;
    try {
      const answer = await this.route(request);
      const response = typeof answer === 'string' ? { status: 200, text: answer } : answer;
      return request.method === 'HEAD' ? { ...response, text: undefined } : response;
    } finally {
      auditContext().isReading = isReading;
    }
  }

  async write(request: FhirRequest): Promise<FhirResponse> {
    const [result] = await this.writer.write([writeRequestOf(request)]);
    return this.written(result ?? { warnings: [] }, request);
  }

  written(
    { isCreated, row, warnings, isHidden }: WriteResult,
    { method, merge, returns = 'representation' }: FhirRequest,
  ): FhirResponse {
    const outcome = returns === 'operationoutcome' ? outcomeOf(warnings) : undefined;
    if (!isLive(row)) return { status: outcome ? 200 : 204, version: row, outcome };
    // A patch's result holds more than the caller sent.
    const isPartial = method === 'PATCH' || merge !== undefined;
    const shows = returns === 'representation' && !isHidden;
    if (shows && (isPartial || (method === 'POST' && !isCreated))) auditContext().read(...residentsOf(row));
    return {
      status: isCreated ? 201 : 200,
      version: row,
      locates: true,
      outcome,
      text: shows ? disclose(row) : undefined,
    };
  }

  private route(request: FhirRequest): Reading {
    const [first, second, third, fourth, ...beyond] = request.segments;
    if (first === 'metadata' && !second) return this.capabilities.statement();
    if (first === '_history' && !second) return this.history.ofServer(request);
    const type = requireType(first);
    if (second === undefined)
      return type === 'AuditEvent' ? this.auditEvents.search(request) : this.searches.search(type, request);
    if (third === undefined && /^[$_]/.test(second)) return this.onType(type, second, request);

    const id = requireId(second);
    if (type === 'AuditEvent' && (!third || (third === '_history' && fourth === '1'))) return this.auditEvents.read(id);
    if (third === undefined) return this.reads.read(type, id, request);
    if (fourth === undefined) return this.onInstance(type, id, third, request);
    if (third === '_history' && beyond.length === 0) return this.reads.readVersion(type, id, fourth, request);
    throw noSuchInteraction(type);
  }

  private onType(type: string, name: string, request: FhirRequest): Reading {
    if (name === '_history' && type !== 'AuditEvent') return this.history.ofType(type, request);
    if (name === '$validate') return this.validate.run(type, request);
    if (name === '$lastn' && type === 'Observation') return this.lastN.run(request);
    if (name === '$translate' && type === 'ConceptMap') return this.translate.run(request);
    if (name === '$match' && type === 'Patient') return this.match.run(request);
    throw noSuchInteraction(type);
  }

  private onInstance(type: string, id: string, name: string, request: FhirRequest): Reading {
    if (name === '_history' && type !== 'AuditEvent') return this.history.ofResource(type, id, request);
    if (name === '$validate') return this.validate.run(type, request, id);
    if (name === '$translate' && type === 'ConceptMap') return this.translate.run(request, id);
    if (type !== 'Patient') throw noSuchInteraction(type);
    if (name === '$everything') return this.everything.run(id, request);
    if (name.startsWith('$') || name === 'AuditEvent') throw noSuchInteraction(type);
    return this.searches.search(requireType(name), request, id);
  }
}

function noSuchInteraction(type: string): NotFound {
  return new NotFound(`There is no such interaction or operation on ${type}. They are listed at /fhir/metadata.`);
}
