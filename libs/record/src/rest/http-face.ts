import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { pauseIfBusy } from '#database';
import { HttpResponse, ErrorForms, JSON_TYPE, negotiate } from '#http';
import { auditContext, NotAcceptable } from '#platform';
import { headerText } from '#text';
import { formatQuery, parseQuery } from '../search/query.js';
import { Versioning } from '../store/versioning.js';
import { idOf } from '../store/versions.js';
import { BundleService } from './bundle.service.js';
import { addressOf, type FhirRequest, isRead, parseBody } from '../search/fhir-request.js';
import { etagOf, type FhirResponse, locationOf } from '../search/read/fhir-response.js';
import { Interactions } from './interactions.js';
import { FHIR_JSON, outcomeForm } from '../outcome.js';

export const FHIR_TYPES = [FHIR_JSON, JSON_TYPE, 'application/json+fhir'];
const LONG_CHARACTERS = 4_000_000;

/** Between HTTP and the interactions. */
@Injectable()
export class HttpFace implements OnModuleInit {
  constructor(
    private readonly interactions: Interactions,
    private readonly bundles: BundleService,
    private readonly versioning: Versioning,
    private readonly forms: ErrorForms,
  ) {}

  onModuleInit(): void {
    this.forms.register('/fhir', outcomeForm);
  }

  async answer(http: FastifyRequest): Promise<HttpResponse<string | Buffer | undefined>> {
    const request = requestOf(http);
    const type = mediaTypeFor(http, request);
    const response = await this.respond(request, http);
    const { status, version, locates, pieces, outcome } = response;
    const text = pieces ? await joined(pieces, http) : (response.text ?? (outcome && JSON.stringify(outcome)));
    const location = version && locates && `${this.versioning.base}/${locationOf(version)}`;
    if (version) auditContext().resourceId = idOf(version.reference);
    return new HttpResponse(status, text, {
      ...(text && { 'content-type': `${type}; charset=utf-8` }),
      ...(version && { etag: etagOf(version), 'last-modified': new Date(version.updated_at).toUTCString() }),
      ...(location && { location, 'content-location': location }),
    });
  }

  private respond(request: FhirRequest, { routeOptions }: FastifyRequest): Promise<FhirResponse> {
    // The route decides, as only a writing route has a transaction and an audit event to commit with it.
    if (!routeOptions.config.operation?.writes || isRead(request)) return this.interactions.read(request);
    return request.segments.length === 0 ? this.bundles.process(request) : this.interactions.write(request);
  }
}

/** A long answer is encoded a piece at a time, unless it must be kept as text for a replay. */
async function joined(pieces: string[], { headers }: FastifyRequest): Promise<string | Buffer> {
  const characters = pieces.reduce((sum, { length }) => sum + length, 0);
  if (characters < LONG_CHARACTERS || headers['idempotency-key'] !== undefined) return pieces.join('');
  let size = 0;
  for (const piece of pieces) {
    size += Buffer.byteLength(piece);
    await pauseIfBusy();
  }
  const bytes = Buffer.alloc(size);
  let written = 0;
  for (const piece of pieces) {
    written += bytes.write(piece, written);
    await pauseIfBusy();
  }
  return bytes;
}

function requestOf({ method, url, headers, body }: FastifyRequest): FhirRequest {
  const address = addressOf(url.slice('/fhir'.length));
  const text = typeof body === 'string' ? body : '';
  const header = (name: string): string | undefined => headers[name]?.toString();
  const preference = (pattern: RegExp): string | undefined => header('prefer')?.match(pattern)?.[1]?.toLowerCase();
  const condition = header('if-none-exist');
  return {
    // Fastify drops the body of a HEAD itself, after it has counted it.
    method: method === 'HEAD' ? 'GET' : method,
    ...address,
    query: address.isPostedSearch ? parseQuery([formatQuery(address.query), text.trim()].join('&')) : address.query,
    body: text && !address.isPostedSearch ? parseBody(text) : undefined,
    ifMatch: header('if-match'),
    ifNoneMatch: header('if-none-match'),
    ifNoneExist: condition && headerText(condition),
    ifModifiedSince: header('if-modified-since'),
    isLenient: preference(/\bhandling *= *"?([\w-]+)/i) === 'lenient',
    returns: preference(/\breturn *= *"?([\w-]+)/i),
  };
}

export function mediaTypeFor(http: FastifyRequest, { query }: Pick<FhirRequest, 'query'>): string {
  const format = query
    .find(([name]) => name === '_format')?.[1]
    .replace(' ', '+')
    .replace(/;.*/, '');
  if (!format) return negotiate(http, FHIR_TYPES, '; fhirVersion=4.0');
  if (format === 'json' || FHIR_TYPES.includes(format)) return FHIR_JSON;
  throw new NotAcceptable(`_format must be json or ${FHIR_JSON}. XML and other formats are not supported.`);
}
