import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { IdParam, Operation } from '#http';
import { DueCaseDto, DueQuery, IndicatorQuery, IndicatorsDto } from './indicator.dto.js';
import { IndicatorService } from './indicator.service.js';

@ApiTags('outcome')
@Controller('v2')
export class IndicatorController {
  constructor(private readonly indicators: IndicatorService) {}

  @Get('organization/:id/indicators')
  @Operation({
    summary: 'Count the assessments due, and the spread of scores, in a subtree',
    scope: ['organization:read', 'assessment:read'],
    audit: 'read',
    bulk: true,
    returns: IndicatorsDto,
  })
  ofOrganization(@IdParam() id: string, @Query() query: IndicatorQuery): Promise<IndicatorsDto> {
    return this.indicators.ofOrganization(id, query);
  }

  @Get('organization/:id/due-cases')
  @Operation({
    summary: 'List the cases in a subtree whose assessment is due, the longest overdue first',
    scope: ['organization:read', 'assessment:read', 'case:read'],
    audit: 'search',
    returns: [DueCaseDto],
  })
  dueCases(@IdParam() id: string, @Query() query: DueQuery): Promise<Page<DueCaseDto>> {
    return this.indicators.dueCases(id, query);
  }
}
