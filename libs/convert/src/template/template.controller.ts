import { applyDecorators, Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiParam, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions } from '#database';
import { HttpResponse, IfMatch, JSON_TYPE, Operation, type RawBody } from '#http';
import { MAX_TEMPLATE_BYTES } from '#mapper';
import { Invalid } from '#platform';
import { FhirRefusals } from '#record';
import { decodeText } from '#text';
import { producing } from '../conversion/media.js';
import { TemplateDto, TemplateQuery, TemplateVersionQuery } from './template.dto.js';
import { TemplateService } from './template.service.js';

const EXAMPLE = '{ "resourceType": "Patient", "name": [{ "family": "{{ LastName }}" }] }';

const lists = { scope: 'template:read', audit: 'search' } as const;
const writes = {
  scope: 'template:write',
  returns: TemplateDto,
  ...producing(JSON_TYPE),
  bytes: { type: 'text/plain', limit: MAX_TEMPLATE_BYTES, example: EXAMPLE },
};

const Named = (): MethodDecorator =>
  applyDecorators(
    ApiParam({ name: 'name', type: String, description: 'A `/` in it is written `%2F`.', example: 'ExamplePatient' }),
    FhirRefusals(),
  );

@ApiTags('mapper')
@Controller('fhir/templates')
export class TemplateController {
  constructor(private readonly templates: TemplateService) {}

  @Get()
  @FhirRefusals()
  @Operation({
    ...lists,
    returns: [TemplateDto],
    ...producing(JSON_TYPE),
    summary: 'List the stored and the built-in templates',
  })
  list(): Promise<TemplateDto[]> {
    return this.templates.list();
  }

  @Get(':name')
  @Named()
  @ApiResponse({ status: 200, content: { 'text/plain': { schema: { type: 'string' }, example: EXAMPLE } } })
  @Operation({
    summary: "Read a template's text",
    scope: 'template:read',
    audit: 'read',
    returns: 'described',
    ...producing('text/plain'),
  })
  async read(@Param('name') name: string, @Query() query: TemplateVersionQuery): Promise<HttpResponse> {
    const { text, type, version } = await this.templates.read(name, query.version);
    const etag = version !== undefined && { etag: `"${version}"` };
    return new HttpResponse(200, text, {
      'content-type': 'text/plain; charset=utf-8',
      'x-template-type': type,
      ...etag,
    });
  }

  @Get(':name/_history')
  @Named()
  @Operation({
    ...lists,
    returns: [TemplateDto],
    ...producing(JSON_TYPE),
    summary: "List a template's versions, newest first",
  })
  history(@Param('name') name: string): Promise<TemplateDto[]> {
    return this.templates.history(name);
  }

  @Post(':name')
  @Named()
  @Operation({ ...writes, summary: 'Add a template', audit: 'create' })
  create(@Param('name') name: string, @Query() query: TemplateQuery, @Body() body: RawBody): Promise<HttpResponse> {
    return this.save(name, query, body, 'new');
  }

  @Put(':name')
  @Named()
  @ApiResponse({ status: 201, description: 'Created.', type: TemplateDto })
  @Operation({ ...writes, summary: 'Replace or add a template', audit: 'update' })
  update(
    @Param('name') name: string,
    @Query() query: TemplateQuery,
    @Body() body: RawBody,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<HttpResponse> {
    return this.save(name, query, body, expected);
  }

  @Delete(':name')
  @Named()
  @Operation({
    summary: 'Delete a template. Its versions stay',
    scope: 'template:write',
    audit: 'delete',
    ...producing(JSON_TYPE),
  })
  remove(@Param('name') name: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.templates.remove(name, expected);
  }

  private async save(
    name: string,
    { type }: TemplateQuery,
    body: RawBody,
    expected: ExpectedVersions | 'new',
  ): Promise<HttpResponse> {
    const text = decodeText(body.bytes, {
      charset: body.charset,
      refusal: (problem) => new Invalid(`The template ${problem}`),
    });
    await this.templates.check({ name, text });
    const { template, change } = await this.templates.save({ name, text, type }, expected);
    return new HttpResponse(change === 'created' ? 201 : 200, template, { etag: `"${template.version}"` });
  }
}
