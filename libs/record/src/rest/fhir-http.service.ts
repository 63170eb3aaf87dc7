import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { pauseIfBusy } from '#database';
import { HttpResponse, ErrorForms } from '#http';
import { auditContext } from '#platform';
import { headerText } from '#text';
import { formatQuery, parseQuery } from '../search/query.js';
import { Versioning } from '../store/versioning.js';
import { idOf } from '../store/versions.js';
import { parseBody } from '../search/fhir-request.js';
import { etagOf, locationOf, outcomeForm } from './fhir-response.js';
import { BODIES } from './fhir-route.decorator.js';
import { FhirRouter } from './fhir-router.js';
import { mediaTypeFor } from './media-types.js';
import { addressOf, type RestRequest } from './rest-request.js';
import type { RouteDefinition } from './route-table.js';

const LONG_CHARACTERS = 4_000_000;

/** Turns an HTTP request into a FHIR request, runs its route, and sets the response headers. */
@Injectable()
export class FhirHttpService implements OnModuleInit {
  constructor(
    private readonly router: FhirRouter,
    private readonly versioning: Versioning,
    private readonly forms: ErrorForms,
  ) {}

  onModuleInit(): void {
    this.forms.register('/fhir', outcomeForm);
  }

  async respond(row: RouteDefinition, http: FastifyRequest): Promise<HttpResponse<string | Buffer | undefined>> {
    const request = requestOf(http, row.body === BODIES.search);
    const type = mediaTypeFor(http, request);
    const response = await this.router.run(this.router.bind(row, request));
    const { status, version, locates, pieces, outcome } = response;
    const text = pieces ? await joined(pieces, http) : (response.text ?? (outcome && JSON.stringify(outcome)));
    const location = version && locates && `${this.versioning.base}/${locationOf(version)}`;
    if (version) auditContext().resourceId = idOf(version.reference);
    const headers: Record<string, string> = {};
    if (text) headers['content-type'] = `${type}; charset=utf-8`;
    if (version) headers.etag = etagOf(version);
    if (version) headers['last-modified'] = new Date(version.updated_at).toUTCString();
    if (location) headers.location = headers['content-location'] = location;
    return new HttpResponse(status, text, headers);
  }
}

/** A long response is encoded piece by piece, unless an idempotency key needs it kept as text. */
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

function requestOf({ method, url, headers, body }: FastifyRequest, hasForm: boolean): RestRequest {
  const address = addressOf(url.slice('/fhir'.length));
  const text = typeof body === 'string' ? body : '';
  const header = (name: string): string | undefined => headers[name]?.toString();
  const preference = (pattern: RegExp): string | undefined => header('prefer')?.match(pattern)?.[1]?.toLowerCase();
  const condition = header('if-none-exist');
  return {
    // Fastify drops the body of a HEAD itself, after it has counted it.
    method: method === 'HEAD' ? 'GET' : method,
    ...address,
    query: hasForm ? parseQuery([formatQuery(address.query), text.trim()].join('&')) : address.query,
    body: text && !hasForm ? parseBody(text) : undefined,
    ifMatch: header('if-match'),
    ifNoneMatch: header('if-none-match'),
    ifNoneExist: condition && headerText(condition),
    ifModifiedSince: header('if-modified-since'),
    isLenient: preference(/\bhandling *= *"?([\w-]+)/i) === 'lenient',
    returns: preference(/\breturn *= *"?([\w-]+)/i),
  };
}
