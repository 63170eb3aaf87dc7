import { applyDecorators, Controller, Delete, Get, Param, Post, Req } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { type HttpResponse, IdParam, JSON_TYPE } from '#http';
import { BODIES, FHIR_TYPES, fhirContent, FhirRoute, outcomeOf } from '#record';
import { MAX_SOURCES } from '../import/import-request.js';
import { MAX_SOURCE_BYTES } from '../import/reading/staging.service.js';
import { KickOffService } from './kick-off.service.js';
import { NDJSON_TYPE, PollingService } from './polling.service.js';

const DATA_TYPES = [
  NDJSON_TYPE,
  'application/ndjson',
  'application/x-ndjson',
  'application/gzip',
  'application/x-gzip',
  'application/octet-stream',
  'text/plain',
];
const STATUS = { status: 'running', processed: 200, imported: 199, skipped: 0, errors: 1 };

const started = { headers: ['Prefer' as const], bulk: true as const, answers: { 202: outcomeOf([]) } };
const exports = { ...started, smart: 'rs', audit: 'export' as const };
const defined = (id: string): { definition: string } => ({
  definition: `http://hl7.org/fhir/uv/bulkdata/OperationDefinition/${id}`,
});
const byGet = { ...exports, query: { _type: 'Patient,Observation' } };
const byPost = { ...exports, body: BODIES.parameters };
const polls = { smart: 'rs', path: ['id'], answers: {} };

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
    return this.kickOff.import(request);
  }

  @Get('$export')
  @FhirRoute({ ...byGet, ...defined('export'), summary: 'Export everything' })
  exportAll(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'system');
  }

  @Post('$export')
  @FhirRoute({ ...byPost, ...defined('export'), summary: 'Export everything, with Parameters' })
  exportAllByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'system');
  }

  @Get('Patient/$export')
  @FhirRoute({ ...byGet, ...defined('patient-export'), summary: "Export Patients' records" })
  exportPatients(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient');
  }

  @Post('Patient/$export')
  @FhirRoute({ ...byPost, ...defined('patient-export'), summary: "Export Patients' records, with Parameters" })
  exportPatientsByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient');
  }

  @Get('Group/:id/$export')
  @FhirRoute({ ...byGet, ...defined('group-export'), summary: "Export the records of a Group's members", path: ['id'] })
  exportGroup(@Req() request: FastifyRequest, @Param('id') id: string): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient', id);
  }

  @Post('Group/:id/$export')
  @FhirRoute({
    ...byPost,
    ...defined('group-export'),
    summary: "Export the records of a Group's members, with Parameters",
    path: ['id'],
  })
  exportGroupByPost(@Req() request: FastifyRequest, @Param('id') id: string): Promise<HttpResponse> {
    return this.kickOff.export(request, 'patient', id);
  }

  @Get('_jobs/:id')
  @Polled()
  @FhirRoute({ ...polls, summary: 'Poll an import or an export', audit: 'read' })
  status(@Req() request: FastifyRequest, @IdParam() id: string): Promise<HttpResponse> {
    return this.polling.status(request, id);
  }

  @Delete('_jobs/:id')
  @FhirRoute({
    ...polls,
    summary: 'Cancel an import or an export, and remove its files',
    audit: 'delete',
    answers: started.answers,
  })
  cancel(@Req() request: FastifyRequest, @IdParam() id: string): Promise<HttpResponse> {
    return this.polling.cancel(request, id);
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
  download(@Req() request: FastifyRequest, @IdParam() id: string, @Param('file') file: string): Promise<HttpResponse> {
    return this.polling.download(request, id, file);
  }
}
