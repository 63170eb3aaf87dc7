import { applyDecorators, Body, Controller, Delete, Get, Header, Post } from '@nestjs/common';
import { ApiExtraModels, ApiResponse, ApiTags, getSchemaPath } from '@nestjs/swagger';
import { HttpResponse, IdParam, JSON_TYPE, Operation, PrefersAsync, PROBLEM_TYPE, type Upload } from '#http';
import { FHIR_JSON } from '#record';
import { ExtractService, MAX_DOCUMENTS } from './extract.service.js';
import { ExtractForm, ExtractionDto, FileFailureDto, TaskDto } from './extraction.dto.js';
import { FormBody, uploadOf } from './upload-form.service.js';

const JSON_TEXT = `${JSON_TYPE}; charset=utf-8`;
const AS_JSON = { returns: 'described' as const, produces: [JSON_TYPE], acceptable: [JSON_TYPE, FHIR_JSON] };
const FORMS = [
  { $ref: getSchemaPath(ExtractionDto) },
  { $ref: getSchemaPath(FileFailureDto) },
  {
    type: 'object',
    required: ['resourceType'],
    additionalProperties: true,
    properties: { resourceType: { type: 'string' } },
    example: { resourceType: 'Bundle', type: 'transaction' },
  },
];

const Extracted = (): MethodDecorator =>
  applyDecorators(
    ApiExtraModels(ExtractionDto, FileFailureDto),
    ApiResponse({ status: 200, schema: { oneOf: [...FORMS, { type: 'array', items: { oneOf: FORMS } }] } }),
  );

@ApiTags('extraction')
@Controller('v2')
export class ExtractController {
  constructor(private readonly service: ExtractService) {}

  @Post('extract')
  @Extracted()
  @ApiResponse({ status: 202, type: TaskDto, description: 'With `Prefer: respond-async`.' })
  @FormBody(ExtractForm, { output_format: 'json' })
  @Operation({
    ...AS_JSON,
    summary: 'Read lab reports, and store nothing',
    description: `Repeat \`file\` for up to ${MAX_DOCUMENTS}, and the answer is an array. One damaged file alone is 422.`,
    scope: 'extraction:write',
    audit: 'convert',
    upload: uploadOf(MAX_DOCUMENTS),
  })
  async extract(@Body() upload: Upload, @PrefersAsync() isAsync: boolean): Promise<HttpResponse> {
    const result = await this.service.extract(upload, isAsync);
    if (typeof result === 'string') return new HttpResponse(200, result, { 'content-type': JSON_TEXT });
    return new HttpResponse(202, result, {
      location: String(result._links.self?.href),
      'preference-applied': 'respond-async',
    });
  }

  @Get('tasks/:id')
  @Operation({ summary: 'Read the state of your task', scope: 'extraction:read', audit: 'read', returns: TaskDto })
  task(@IdParam() id: string): Promise<TaskDto> {
    return this.service.task(id);
  }

  @Get('tasks/:id/results')
  @Header('content-type', JSON_TEXT)
  @ApiResponse({
    status: 410,
    description: 'They have expired.',
    content: { [PROBLEM_TYPE]: { schema: { type: 'object' }, example: { status: 410 } } },
  })
  @Extracted()
  @Operation({
    ...AS_JSON,
    summary: "Read a task's results",
    description: 'They are kept for a day, and are then 410.',
    scope: 'extraction:read',
    audit: 'read',
    conflict: 'It is not completed.',
  })
  results(@IdParam() id: string): Promise<string> {
    return this.service.results(id);
  }

  @Delete('tasks/:id')
  @Operation({ summary: 'Cancel a task, and delete its results', scope: 'extraction:write', audit: 'delete' })
  cancel(@IdParam() id: string): Promise<void> {
    return this.service.cancel(id);
  }
}
