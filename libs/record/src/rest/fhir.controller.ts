import { Controller, Delete, Get, Patch, Post, Put, Req } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { type HttpResponse, Operation } from '#http';
import { BODIES, fhirContent, FhirRoute, type FhirRouteOptions, PATIENT, SEARCHSET } from './fhir-route.js';
import { FHIR_TYPES, HttpFace } from './http-face.js';
import { outcomeOf } from '../outcome.js';

type Shared = Omit<FhirRouteOptions, 'summary'>;

const type = ['type'];
const instance = ['type', 'id'];
const condition = { identifier: 'https://ehr.example.org/mrn|TEST-0001' };

const reads: Shared = {
  smart: 'r',
  audit: 'read',
  path: instance,
  headers: ['If-None-Match'],
  answers: { 200: PATIENT, 304: null },
};
const searches: Shared = {
  smart: 's',
  audit: 'search',
  path: type,
  headers: ['Prefer'],
  query: { _count: '10' },
  answers: { 200: SEARCHSET },
};
const history: Shared = { ...searches, answers: { 200: { ...SEARCHSET, type: 'history' } } };
const updates: Shared = {
  smart: 'u',
  audit: 'update',
  path: instance,
  body: BODIES.resource,
  headers: ['If-Match', 'If-None-Match', 'Prefer'],
  answers: { 200: PATIENT, 201: PATIENT },
};
const patches: Shared = { ...updates, body: BODIES.patch, headers: ['If-Match', 'Prefer'], answers: { 200: PATIENT } };
const deletes: Shared = {
  smart: 'd',
  audit: 'delete',
  path: instance,
  headers: ['If-Match'],
  answers: { 200: outcomeOf([]), 204: null },
};
const validates: Shared = {
  smart: 'r',
  audit: 'validate',
  body: BODIES.resource,
  query: {},
  answers: { 200: outcomeOf([]) },
};
const everything: Shared = { ...searches, smart: 'rs', path: ['id'], bulk: true };
const lastN: Shared = { ...searches, path: [], query: { patient: 'example', category: 'vital-signs', max: '1' } };
const translates: Shared = {
  smart: 'rs',
  audit: 'search',
  query: { system: 'https://ehr.example.org/codes', code: 'HB' },
  answers: { 200: { resourceType: 'Parameters', parameter: [{ name: 'result', valueBoolean: false }] } },
};
const posted = { body: BODIES.parameters, query: undefined };

/** The routes differ in what they declare. What each does follows from its URL, as it does for an entry of a Bundle. */
@ApiTags('fhir')
@Controller('fhir')
export class FhirController {
  constructor(private readonly face: HttpFace) {}

  @Get('metadata')
  @ApiResponse({ status: 200, ...fhirContent({ resourceType: 'CapabilityStatement', fhirVersion: '4.0.1' }) })
  @Operation({
    summary: 'Get the CapabilityStatement',
    scope: 'public',
    resource: 'fhir',
    audit: 'none',
    returns: 'described',
    produces: FHIR_TYPES,
  })
  capabilities(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post()
  @FhirRoute({
    summary: 'Run a transaction or a batch',
    smart: 'cruds',
    audit: 'batch',
    bulk: 'if large',
    body: BODIES.bundle,
    headers: ['Prefer'],
    answers: { 200: { resourceType: 'Bundle', type: 'transaction-response' } },
  })
  bundle(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get('_history')
  @FhirRoute({ ...history, summary: 'Get the history of all types', path: [], bulk: true })
  serverHistory(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get(':type')
  @FhirRoute({ ...searches, summary: 'Search' })
  search(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post(':type/_search')
  @FhirRoute({ ...searches, summary: 'Search, with the parameters in the body', body: BODIES.search, query: undefined })
  searchByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post(':type')
  @FhirRoute({
    ...updates,
    summary: 'Create',
    smart: 'c',
    audit: 'create',
    path: type,
    headers: ['If-None-Exist', 'Prefer'],
  })
  create(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Put(':type')
  @FhirRoute({ ...updates, summary: 'Update or create what a search finds', smart: 'us', path: type, query: condition })
  updateWhere(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Patch(':type')
  @FhirRoute({ ...patches, summary: 'Patch what a search finds', smart: 'us', path: type, query: condition })
  patchWhere(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Delete(':type')
  @FhirRoute({ ...deletes, summary: 'Delete what a search finds', smart: 'ds', path: type, query: condition })
  deleteWhere(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get(':type/_history')
  @FhirRoute({ ...history, summary: 'Get the history of a type', bulk: true })
  typeHistory(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get(':type/:id')
  @FhirRoute({ ...reads, summary: 'Read' })
  read(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Put(':type/:id')
  @FhirRoute({
    ...updates,
    summary: 'Update, or create with your own id',
    body: { ...BODIES.resource, example: { ...PATIENT, id: 'example' } },
  })
  update(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Patch(':type/:id')
  @FhirRoute({ ...patches, summary: 'Patch' })
  patch(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Delete(':type/:id')
  @FhirRoute({ ...deletes, summary: 'Delete' })
  remove(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get(':type/:id/_history')
  @FhirRoute({ ...history, summary: 'Get the history of a resource', smart: 'r', path: instance })
  history(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get(':type/:id/_history/:version')
  @FhirRoute({ ...reads, summary: 'Read a version', path: [...instance, 'version'] })
  readVersion(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get(':type/:id/:member')
  @FhirRoute({ ...searches, summary: "Search one Patient's compartment", path: [...instance, 'member'] })
  searchCompartment(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post(':type/$validate')
  @FhirRoute({ ...validates, summary: 'Validate a resource', path: type })
  validate(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post(':type/:id/$validate')
  @FhirRoute({ ...validates, summary: 'Validate a stored resource, or an update of it', path: instance })
  validateStored(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get('Patient/:id/$everything')
  @FhirRoute({ ...everything, summary: "Get a Patient's whole record" })
  everything(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post('Patient/:id/$everything')
  @FhirRoute({
    ...everything,
    summary: "Get a Patient's whole record, with Parameters",
    body: BODIES.parameters,
    query: undefined,
  })
  everythingByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post('Patient/$match')
  @FhirRoute({
    ...searches,
    summary: 'Find the Patients who may be this person',
    path: [],
    query: undefined,
    body: {
      ...BODIES.parameters,
      example: { resourceType: 'Parameters', parameter: [{ name: 'resource', resource: PATIENT }] },
    },
  })
  match(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get('Observation/$lastn')
  @FhirRoute({ ...lastN, summary: 'Get the newest Observations of each code' })
  lastN(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get('ConceptMap/$translate')
  @FhirRoute({ ...translates, summary: 'Translate a code' })
  translate(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post('ConceptMap/$translate')
  @FhirRoute({ ...translates, summary: 'Translate a code, with Parameters', ...posted })
  translateByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Get('ConceptMap/:id/$translate')
  @FhirRoute({ ...translates, summary: 'Translate a code by one ConceptMap', path: ['id'] })
  translateWith(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }

  @Post('ConceptMap/:id/$translate')
  @FhirRoute({ ...translates, summary: 'Translate a code by one ConceptMap, with Parameters', path: ['id'], ...posted })
  translateWithByPost(@Req() request: FastifyRequest): Promise<HttpResponse> {
    return this.face.answer(request);
  }
}
