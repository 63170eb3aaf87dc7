import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Page } from '#database';
import { Operation, PageQuery } from '#http';
import { ResidentWithDuplicatesDto } from './duplicate.dto.js';
import { DuplicateService } from './duplicate.service.js';

@ApiTags('resident')
@Controller('v2')
export class DuplicateController {
  constructor(private readonly duplicates: DuplicateService) {}

  @Get('resident-duplicates')
  @Operation({
    summary: 'List the residents who are likely to be registered twice',
    description: 'A page compares at most 5,000 residents, so it may be short or empty and still have a next one.',
    scope: 'resident:read',
    audit: 'search',
    bulk: true,
    returns: [ResidentWithDuplicatesDto],
  })
  list(@Query() page: PageQuery): Promise<Page<ResidentWithDuplicatesDto>> {
    return this.duplicates.list(page);
  }
}
