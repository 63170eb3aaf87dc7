import { Body, Controller, Get, Post, Query, Req, StreamableFile } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Page } from '#database';
import { EXAMPLE_TIME, IdParam, JSON_TYPE, negotiate, Operation } from '#http';
import { AccessReportService } from './access-report.service.js';
import { ErasureService } from './erasure.service.js';
import { ExportService } from './export.service.js';
import { NamesService } from './names.service.js';
import { AccessDto, AccessReportQuery, ErasedDto, EraseDto, NamesDto, NamesQuestion } from './privacy.dto.js';

const example = {
  exported_at: EXAMPLE_TIME,
  resident: {},
  cases: [],
  withheld: [],
  assessments: [],
  care_plans: [],
  alerts: [],
  fhir: [{ current: true, resource: { resourceType: 'Patient' } }],
  shared_with_others: ['Group/ward-choir'],
};

@ApiTags('resident')
@Controller('v2')
export class PrivacyController {
  constructor(
    private readonly reports: AccessReportService,
    private readonly names: NamesService,
    private readonly exports: ExportService,
    private readonly erasure: ErasureService,
  ) {}

  @Get('resident/:id/access-report')
  @Operation({
    summary: "Report who accessed a resident's data, newest first",
    description: 'It leaves out archived events: `archived_until` of `GET /v2/audit-chain` says how far they reach.',
    scope: 'audit:read',
    audit: 'search',
    returns: [AccessDto],
  })
  report(@IdParam() id: string, @Query() query: AccessReportQuery): Promise<Page<AccessDto>> {
    return this.reports.of(id, query);
  }

  @Post('audit-events/names')
  @Operation({
    summary: 'Name the residents, users and clients of audit events',
    description: 'It leaves out those whom you could not read with `resident:read`, `user:read` or `client:read`.',
    scope: 'audit:read',
    audit: 'search',
    returns: NamesDto,
  })
  name(@Body() ids: NamesQuestion): Promise<NamesDto> {
    return this.names.of(ids);
  }

  @Get('resident/:id/export')
  @ApiResponse({ status: 200, content: { [JSON_TYPE]: { schema: { type: 'object', example } } } })
  @Operation({
    summary: 'Export all that is stored about a resident',
    scope: ['resident:read', 'case:read', 'assessment:read', 'care-plan:read', 'record:read'],
    audit: 'export',
    bulk: true,
    returns: 'described',
    produces: [JSON_TYPE],
  })
  async export(@IdParam() id: string, @Req() request: FastifyRequest): Promise<StreamableFile> {
    negotiate(request, [JSON_TYPE]);
    return new StreamableFile(await this.exports.of(id), {
      type: `${JSON_TYPE}; charset=utf-8`,
      disposition: 'attachment; filename="resident.json"',
    });
  }

  @Post('resident/:id/erase')
  @Operation({
    summary: 'Erase a resident and all their data, for good',
    description: 'It cannot be undone. The audit log keeps their id.',
    scope: 'resident:erase',
    audit: 'erase',
    returns: ErasedDto,
    conflict: 'A resource that is not theirs alone still names them.',
  })
  erase(@IdParam() id: string, @Body() request: EraseDto): Promise<ErasedDto> {
    return this.erasure.erase(id, request);
  }
}
