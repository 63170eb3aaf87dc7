import { Controller, Post, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { stringifyFhirJson } from '#fhir';
import { HttpResponse } from '#http';
import { BODIES, FhirRoute, mediaTypeFor, outcomeOf, parseBody } from '#record';
import { PatientMergeOperation } from './patient-merge.operation.js';

const EXAMPLE = {
  resourceType: 'Parameters',
  parameter: [
    { name: 'source-patient', valueReference: { reference: 'Patient/duplicate' } },
    { name: 'target-patient', valueReference: { reference: 'Patient/example' } },
    { name: 'preview', valueBoolean: true },
  ],
};

@ApiTags('fhir')
@Controller('fhir')
export class PatientMergeController {
  constructor(private readonly operation: PatientMergeOperation) {}

  @Post('Patient/$merge')
  @FhirRoute({
    summary: 'Merge two Patients; it also needs resident:write and case:write',
    smart: 'u',
    audit: 'update',
    body: { ...BODIES.parameters, example: EXAMPLE },
    answers: { 200: { resourceType: 'Parameters', parameter: [{ name: 'outcome', resource: outcomeOf([]) }] } },
  })
  async merge(@Req() request: FastifyRequest): Promise<HttpResponse<string>> {
    const type = mediaTypeFor(request, { query: [] });
    const result = await this.operation.run(parseBody(String(request.body)));
    return new HttpResponse(200, stringifyFhirJson(result), { 'content-type': `${type}; charset=utf-8` });
  }
}
