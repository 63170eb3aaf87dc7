import { applyDecorators, Controller, Delete, Get, Param, Post, Req, StreamableFile } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Issue } from '#fhir';
import { HttpResponse, IdParam, JSON_TYPE, negotiate } from '#http';
import { BODIES, FHIR_JSON, FHIR_TYPES, fhirContent, FhirRoute, outcomeOf } from '#record';
import { MAX_SOURCES } from '../import/import-request.js';
import { MAX_SOURCE_BYTES } from '../import/reading/staging.service.js';
import { KickOffService } from './kick-off.service.js';
import { PollingService } from './polling.service.js';

const NDJSON_TYPE = 'application/fhir+ndjson';
const NDJSON_TYPES = [NDJSON_TYPE, 'application/ndjson', 'application/x-ndjson'];
const DATA_TYPES = [
  ...NDJSON_TYPES,
  'application/gzip',
  'application/x-gzip',
  'application/octet-stream',
  'text/plain',
];
const STATUS = { status: 'running', processed: 200, imported: 199, skipped: 0, errors: 1 };

const started = { headers: ['Prefer' as const], bulk: true as const, responses: { 202: outcomeOf([]) } };
const exports = { ...started, smart: 'rs', audit: 'export' as const };
const defined = (id: string): { definition: string } => ({
  definition: `http://hl7.org/fhir/uv/bulkdata/OperationDefinition/${id}`,
});
const byGet = { ...exports, query: { _type: 'Patient,Observation' } };
const byPost = { ...exports, body: BODIES.parameters };
const polls = { smart: 'rs', path: ['id'], responses: {} };

const json = (status: number, description: string): MethodDecorator =>
  ApiResponse({ status, description, content: { [JSON_TYPE]: { schema: { type: 'object' }, example: STATUS } } });

const Polled = (): MethodDecorator =>
  applyDecorators(
    json(200, 'The job is complete: its counts and files.'),
    json(202, 'It is under way.'),
    ApiResponse({ status: 500, description: 'It failed.', ...fhirContent(outcomeOf([])) }),
  );

@ApiTags('bulk')
@Controller('fhir')
export class BulkController {
  constructor(
    private readonly kickOff: KickOffService,
    private readonly polling: PollingService,
  ) {}

  @Post('$import')
  @FhirRoute({
    ...started,
    summary: 'Import NDJSON from the body, from uploaded files, or from URLs',
    smart: 'cu',
    query: { source: 'example-ehr', strict: 'false' },
    audit: 'import',
    body: {
      types: [JSON_TYPE],
      limit: 0,
      example: { input: [{ type: 'Patient', url: 'https://ehr.example.org/Patient.ndjson' }] },
    },
    upload: { types: [...DATA_TYPES, ...FHIR_TYPES], bytes: MAX_SOURCE_BYTES, files: MAX_SOURCES },
  })
  import(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.import(request).then(jobStarted);
  }

  @Get('$export')
  @FhirRoute({ ...byGet, ...defined('export'), summary: 'Export everything' })
  exportAll(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'system').then(jobStarted);
  }

  @Post('$export')
  @FhirRoute({ ...byPost, ...defined('export'), summary: 'Export everything, with Parameters' })
  exportAllByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'system').then(jobStarted);
  }

  @Get('Patient/$export')
  @FhirRoute({ ...byGet, ...defined('patient-export'), summary: "Export Patients' records" })
  exportPatients(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient').then(jobStarted);
  }

  @Post('Patient/$export')
  @FhirRoute({ ...byPost, ...defined('patient-export'), summary: "Export Patients' records, with Parameters" })
  exportPatientsByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient').then(jobStarted);
  }

  @Get('Group/:id/$export')
  @FhirRoute({ ...byGet, ...defined('group-export'), summary: "Export the records of a Group's members", path: ['id'] })
  exportGroup(@Req() request: FastifyRequest, @Param('id') id: string): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient', id).then(jobStarted);
  }

  @Post('Group/:id/$export')
  @FhirRoute({
    ...byPost,
    ...defined('group-export'),
    summary: "Export the records of a Group's members, with Parameters",
    path: ['id'],
  })
  exportGroupByPost(@Req() request: FastifyRequest, @Param('id') id: string): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient', id).then(jobStarted);
  }

  @Get('_jobs/:id')
  @Polled()
  @FhirRoute({ ...polls, summary: 'Poll an import or an export', audit: 'read' })
  async status(@Req() request: FastifyRequest, @IdParam() id: string): Promise<HttpResponse> {
    negotiate(request, FHIR_TYPES);
    const job = await this.polling.status(id);
    if (job.state === 'failed')
      return outcome(500, { severity: 'error', code: 'processing', path: '', message: job.error });
    return job.state === 'completed'
      ? new HttpResponse(200, job.report, { expires: new Date(job.expiresAt).toUTCString() })
      : new HttpResponse(202, job.report, { 'x-progress': job.progress, 'retry-after': '1' });
  }

  @Delete('_jobs/:id')
  @FhirRoute({
    ...polls,
    summary: 'Cancel an import or an export, and remove its files',
    audit: 'delete',
    responses: started.responses,
  })
  async cancel(@Req() request: FastifyRequest, @IdParam() id: string): Promise<HttpResponse> {
    negotiate(request, FHIR_TYPES);
    await this.polling.cancel(id);
    return accepted('The job is cancelled, and its files are removed. What an import has stored stays.');
  }

  @Get('_jobs/:id/:file')
  @ApiResponse({
    status: 200,
    content: { [NDJSON_TYPE]: { schema: { type: 'string' }, example: '{"resourceType":"Patient"}\n' } },
  })
  @FhirRoute({
    ...polls,
    summary: 'Download a file of an import or an export',
    audit: 'export',
    path: ['id', 'file'],
  })
  async download(
    @Req() request: FastifyRequest,
    @IdParam() id: string,
    @Param('file') file: string,
  ): Promise<StreamableFile> {
    negotiate(request, [...NDJSON_TYPES, ...FHIR_TYPES]);
    return new StreamableFile(await this.polling.download(id, file), { type: NDJSON_TYPE });
  }
}

function jobStarted(pollingUrl: string): HttpResponse {
  return accepted('The job has started. Poll the Content-Location.', { 'content-location': pollingUrl });
}

function accepted(message: string, headers?: Record<string, string>): HttpResponse {
  return outcome(202, { severity: 'information', code: 'informational', path: '', message }, headers);
}

function outcome(status: number, issue: Issue, headers?: Record<string, string>): HttpResponse {
  const body = JSON.stringify(outcomeOf([issue]));
  return new HttpResponse(status, body, { ...headers, 'content-type': `${FHIR_JSON}; charset=utf-8` });
}
