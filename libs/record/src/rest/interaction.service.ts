import { Injectable } from '@nestjs/common';
import { auditContext } from '#platform';
import { outcomeOf } from '../outcome.js';
import { AuditEvents } from '../search/audit-event/audit-events.js';
import { bundle, disclose, withText } from '../search/bundles.js';
import { type HistoryPage, HistoryService } from '../search/read/history.service.js';
import { type ReadResult, ReadService } from '../search/read/read.service.js';
import { SearchService } from '../search/search.service.js';
import type { Version } from '../store/record.entity.js';
import { Versioning } from '../store/versioning.js';
import { isLive, residentsOf } from '../store/versions.js';
import type { WriteResult } from '../write/write-request.js';
import { WriteService } from '../write/write.service.js';
import { entryResponse, type FhirResponse } from './fhir-response.js';
import { noSuchInteraction, type RestRequest, writeRequestOf } from './rest-request.js';
import type { PathParams } from './route-table.js';

/** The handlers of FHIR's basic interactions. AuditEvents come from the audit log, which has its own tables. */
@Injectable()
export class InteractionService {
  constructor(
    private readonly reads: ReadService,
    private readonly histories: HistoryService,
    private readonly searches: SearchService,
    private readonly writer: WriteService,
    private readonly auditEvents: AuditEvents,
    private readonly versioning: Versioning,
  ) {}

  async read(request: RestRequest, { type, id }: PathParams): Promise<FhirResponse> {
    return readResponse(await (type === 'AuditEvent' ? this.auditEvents.read(id) : this.reads.read(type, id, request)));
  }

  async readVersion(request: RestRequest, params: PathParams): Promise<FhirResponse> {
    const { type, id, version } = params;
    if (type === 'AuditEvent' && version === '1') return this.read(request, params);
    return readResponse(await this.reads.readVersion(type, id, version, request));
  }

  search(request: RestRequest, { type }: PathParams): Promise<string> {
    return type === 'AuditEvent' ? this.auditEvents.search(request) : this.searches.search(type, request);
  }

  searchCompartment(request: RestRequest, { type, id, member }: PathParams): Promise<string> {
    if (type !== 'Patient' || member === 'AuditEvent') throw noSuchInteraction(type);
    return this.searches.search(member, request, id);
  }

  /** The history of a resource, a type or the server, by what the path names. */
  async history(request: RestRequest, { type, id }: PathParams): Promise<string> {
    if (type === 'AuditEvent') throw noSuchInteraction(type);
    let page: HistoryPage;
    if (id) page = await this.histories.ofResource(type, id, request);
    else if (type) page = await this.histories.ofType(type, request);
    else page = await this.histories.ofServer(request);
    const entries = page.versions.map((version) => this.historyEntry(version));
    return bundle('history', entries, page);
  }

  async write(request: RestRequest, { type, id }: PathParams): Promise<FhirResponse> {
    const [result] = await this.writer.write([writeRequestOf(request, type, id)]);
    return writeResponse(result ?? { warnings: [] }, request);
  }

  private historyEntry(version: Version): string {
    const { reference, type, method } = version;
    const status = method === 'DELETE' ? 204 : version.version === 1 ? 201 : 200;
    const fields = {
      fullUrl: `${this.versioning.base}/${reference}`,
      request: { method, url: method === 'POST' ? type : reference },
      response: entryResponse({ status, version }),
    };
    const text = disclose(version);
    return withText(fields, 'resource', isLive(version) ? text : undefined);
  }
}

function readResponse({ text, version }: ReadResult): FhirResponse {
  return { status: text === undefined ? 304 : 200, text, version };
}

export function writeResponse(
  { isCreated, row, warnings, isHidden }: WriteResult,
  { method, merge, returns = 'representation' }: RestRequest,
): FhirResponse {
  const outcome = returns === 'operationoutcome' ? outcomeOf(warnings) : undefined;
  if (!isLive(row)) return { status: outcome ? 200 : 204, version: row, outcome };
  // A patch's result holds more than the caller sent.
  const isPartial = method === 'PATCH' || merge !== undefined;
  const shows = returns === 'representation' && !isHidden;
  if (shows && (isPartial || (method === 'POST' && !isCreated))) auditContext().read(...residentsOf(row));
  const text = shows ? disclose(row) : undefined;
  return { status: isCreated ? 201 : 200, version: row, locates: true, outcome, text };
}
