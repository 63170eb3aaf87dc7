import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiExtraModels, ApiResponse, ApiTags, getSchemaPath } from '@nestjs/swagger';
import type { Page } from '#database';
import { HttpResponse, IdParam, JSON_TYPE, Operation, PageQuery } from '#http';
import { FHIR_JSON } from '#record';
import { InstrumentDefinition } from './definition.dto.js';
import {
  EXAMPLE_QUESTIONNAIRE,
  InstrumentDto,
  InstrumentQuery,
  InstrumentSummaryDto,
  QuestionnaireUpload,
} from './instrument.dto.js';
import { InstrumentService } from './instrument.service.js';

const awake = { id: 'AWAKE', text: 'Was the resident awake?', type: 'boolean' };
const example = {
  id: 'example-form',
  title: 'Example form',
  sections: [{ id: 'A', title: 'Alertness', items: [awake] }],
};
const forms = [InstrumentDefinition, QuestionnaireUpload].map((form) => ({ $ref: getSchemaPath(form) }));

@ApiTags('instrument')
@Controller('v2')
export class InstrumentController {
  constructor(private readonly instruments: InstrumentService) {}

  @Post('instrument')
  @ApiExtraModels(InstrumentDefinition, QuestionnaireUpload)
  @ApiConsumes(JSON_TYPE, FHIR_JSON)
  @ApiBody({
    schema: { anyOf: [...forms, { type: 'object', description: 'A FHIR R4 Questionnaire by itself.' }] },
    examples: { definition: { value: example }, questionnaire: { value: EXAMPLE_QUESTIONNAIRE } },
  })
  @ApiResponse({ status: 200, description: 'The newest version is the same, so none was added.', type: InstrumentDto })
  @Operation({
    summary: 'Upload an instrument, or its next version',
    scope: 'instrument:write',
    audit: 'create',
    returns: InstrumentDto,
    json: { types: [FHIR_JSON], bytes: 4 * 1024 * 1024, depth: 40, values: 150_000 },
    conflict: 'The id is that of a built-in instrument or a stored Questionnaire, or the url is taken.',
  })
  async upload(@Body() body: unknown): Promise<HttpResponse<InstrumentDto>> {
    const { instrument, isNew } = await this.instruments.upload(body);
    return new HttpResponse(isNew ? 201 : 200, instrument);
  }

  @Get('instruments')
  @Operation({
    summary: 'List instruments',
    scope: 'instrument:read',
    audit: 'search',
    returns: [InstrumentSummaryDto],
  })
  list(@Query() page: PageQuery): Promise<Page<InstrumentSummaryDto>> {
    return this.instruments.list(page);
  }

  @Get('instrument/:id')
  @Operation({
    summary: 'Read an instrument',
    description: 'Its items, codes, rules, scales and flags. Try `mds3-core` or `care-core`.',
    scope: 'instrument:read',
    audit: 'read',
    returns: InstrumentDto,
  })
  get(@IdParam() id: string, @Query() { version }: InstrumentQuery): Promise<InstrumentDto> {
    return this.instruments.get(id, version);
  }
}
