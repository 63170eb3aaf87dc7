import { Body, Controller, Get, Param, Post, Query, Req } from '@nestjs/common';
import { ApiParam, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { AuditedWriteService } from '#audit';
import { HttpResponse, JSON_TYPE, Operation, type RawBody } from '#http';
import { MAX_INPUT_BYTES } from '#mapper';
import { FHIR_JSON, fhirContent, FhirRefusals } from '#record';
import { producing, EXAMPLE_MESSAGE, HL7_TYPE } from './media.js';
import { ConvertQuery } from './convert-request.js';
import { type ConvertedText, ConvertService } from './convert.service.js';
import { ReportMessageService } from './report-message.service.js';

const MAX_HEADER_LENGTH = 2000;
/** A template's HTML must not run as a page of this server. */
const INERT = { 'content-security-policy': "sandbox; default-src 'none'; style-src 'unsafe-inline'" };

const text = (example: string): object => ({ schema: { type: 'string' }, example });

@ApiTags('mapper')
@Controller('fhir')
export class ConvertController {
  constructor(
    private readonly conversions: ConvertService,
    private readonly reports: ReportMessageService,
    private readonly write: AuditedWriteService,
  ) {}

  @Post('$convert-data')
  @FhirRefusals()
  @ApiResponse({
    status: 200,
    content: {
      ...fhirContent({ resourceType: 'Bundle', type: 'transaction' }).content,
      [JSON_TYPE]: { schema: { description: 'JSON that is not FHIR.' }, example: { family: 'Resident' } },
      'text/html': text('<p>Resident</p>'),
      'text/plain': text('Resident'),
    },
  })
  @Operation({
    summary: 'Convert HL7 v2, C-CDA, STU3 or JSON',
    description:
      'The body is the data, `{template, data}`, or Parameters. Storing also needs the SMART scopes of what is stored.',
    scope: 'template:read',
    audit: 'convert',
    returns: 'described',
    ...producing(FHIR_JSON, 'text/html'),
    bytes: { type: 'text/plain', limit: MAX_INPUT_BYTES, example: EXAMPLE_MESSAGE },
  })
  async convert(
    @Req() request: FastifyRequest,
    @Query() query: ConvertQuery,
    @Body() body: RawBody,
  ): Promise<HttpResponse> {
    if (query.store !== 'true') return respond(await this.conversions.convert(query, body));
    const store = await this.conversions.convertForStoring(query, body);
    return this.write.run(request, async () => respond(await store()), 'import');
  }

  @Get('DiagnosticReport/:id/$hl7v2')
  @FhirRefusals()
  @ApiParam({ name: 'id', type: String, example: 'example' })
  @ApiResponse({
    status: 200,
    content: { [HL7_TYPE]: text('MSH|^~\\&|RAI API||||20260301080000+0000||ORU^R01^ORU_R01|1|P|2.5.1') },
  })
  @Operation({
    summary: 'Get a report as ORU^R01',
    scope: 'smart',
    smart: 'r',
    audit: 'read',
    returns: 'described',
    ...producing(HL7_TYPE),
  })
  async report(@Param('id') id: string): Promise<HttpResponse> {
    return new HttpResponse(200, await this.reports.of(id), { 'content-type': `${HL7_TYPE}; charset=utf-8` });
  }
}

function respond({ text, mediaType, warnings }: ConvertedText): HttpResponse {
  const header = warnings
    .join(' ')
    .replace(/[^ -~]/g, '?')
    .slice(0, MAX_HEADER_LENGTH);
  return new HttpResponse(200, text, {
    'content-type': `${mediaType}; charset=utf-8`,
    ...INERT,
    ...(header && { 'x-conversion-warnings': header }),
  });
}
