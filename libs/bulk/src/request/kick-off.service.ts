import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Database, FileService } from '#database';
import { isJsonObject, objectsIn, RESOURCE_TYPES } from '#fhir';
import { PublicUrl, type Upload } from '#http';
import type { Job } from '#jobs';
import { auditContext, caller, Invalid, Outbound } from '#platform';
import { mediaTypeFor, parseBody, parseQuery, type Query, Rights } from '#record';
import { type ExportRequest, ExportRequestService } from '../export/export-request.service.js';
import { ExportJob } from '../export/export.job.js';
import { manifestIn, MAX_MANIFEST_BYTES, RANGE_RULE, rangeIn, sourcesIn } from '../import/import-request.js';
import type { ImportInput } from '../import/import-state.js';
import { ImportJob } from '../import/import.job.js';
import { ORIGIN_RULE, originIn } from '../import/origin.js';
import { jobPath } from './job-path.js';

/** Starts an import or an export, and returns the URL at which to poll it. */
@Injectable()
export class KickOffService {
  constructor(
    private readonly imports: ImportJob,
    private readonly exports: ExportJob,
    private readonly exportRequest: ExportRequestService,
    private readonly rights: Rights,
    private readonly files: FileService,
    private readonly outbound: Outbound,
    private readonly url: PublicUrl,
    private readonly database: Database,
  ) {}

  async import(http: FastifyRequest): Promise<string> {
    const query = queryOf(http);
    if (!RESOURCE_TYPES.some((type) => this.rights.may(type, 'u') || this.rights.may(type, 'c')))
      this.rights.require('Patient', 'u');
    const upload = http.body as Upload;
    const input = { request: this.url.base + http.url, folder: upload.folder, ...(await this.inputOf(upload, query)) };
    return this.started(await this.imports.start(caller().storedGrant, input));
  }

  async export(http: FastifyRequest, level: ExportRequest['level'], groupId?: string): Promise<string> {
    const query = [...queryOf(http), ...parametersIn(http.body)];
    const isLenient = /\bhandling *= *"?lenient/i.test(String(http.headers.prefer));
    const input = await this.exportRequest.read({
      request: this.url.base + http.url,
      level,
      groupId,
      query,
      isLenient,
    });
    return this.started(await this.database.transaction(() => this.exports.start(caller().storedGrant, input)));
  }

  private started({ id }: Job): string {
    auditContext().resourceId = id;
    return this.url.base + jobPath(id);
  }

  private async inputOf(
    { folder, files }: Upload,
    query: Query,
  ): Promise<Pick<ImportInput, 'sources' | 'origin' | 'isStrict'>> {
    const [first, second] = files;
    if (files.every(({ bytes }) => bytes === 0))
      throw new Invalid('The body is empty. Send NDJSON, files, or {"input": [{"url": …}]}.');
    const given = Object.fromEntries(query.map(([name, value]) => [name.replace(/^range\./, ''), value]));
    const range = query.length > 0 ? rangeIn(given) : undefined;
    if (query.some(([name]) => !['range.start', 'range.end', 'source', 'strict', '_format'].includes(name)))
      throw new Invalid('$import takes only the parameters source, strict, range.start and range.end.');
    if (query.length > 0 && !range) throw Invalid.field('range', RANGE_RULE);

    if (first && !second && first.bytes < MAX_MANIFEST_BYTES) {
      for await (const bytes of this.files.read(`${folder}/0`, 1)) {
        const manifest = manifestIn(bytes);
        if (manifest)
          return {
            sources: sourcesIn({ range, ...manifest }, (url) => this.outbound.faultIn(url)),
            origin: originOf(manifest.source ?? given.source),
            isStrict: isStrictIn(manifest.strict ?? given.strict),
          };
      }
    }
    return {
      sources: files.map(({ name, parts }) => ({ name, parts, range })),
      origin: originOf(given.source),
      isStrict: isStrictIn(given.strict),
    };
  }
}

function originOf(source: unknown): string | undefined {
  const origin = originIn(source);
  if (source !== undefined && !origin) throw Invalid.field('source', ORIGIN_RULE);
  return origin;
}

function isStrictIn(strict: unknown = false): boolean {
  if (strict === true || strict === 'true') return true;
  if (strict === false || strict === 'false') return false;
  throw Invalid.field('strict', 'must be true or false');
}

function queryOf(http: FastifyRequest): Query {
  const query = parseQuery(http.url.replace(/^[^?]*\??/, ''));
  mediaTypeFor(http, { query });
  if (!/\brespond-async\b/i.test(String(http.headers.prefer)))
    throw new Invalid('This needs the header "Prefer: respond-async".');
  return query;
}

function parametersIn(text: unknown): Query {
  if (typeof text !== 'string' || text === '') return [];
  const body = parseBody(text);
  if (!isJsonObject(body) || body.resourceType !== 'Parameters') throw new Invalid('The body must be Parameters.');
  return objectsIn(body.parameter).map(({ name, ...parameter }) => {
    const value = Object.entries(parameter).find(([key]) => key.startsWith('value'))?.[1];
    const given = isJsonObject(value) ? value.reference : value;
    if (typeof given !== 'string' || given.includes('\0'))
      throw new Invalid('Each parameter needs a text or a reference as its value.');
    return [String(name), given];
  });
}
