import { Controller, Get, Query } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { Operation, PROBLEM_TYPE } from '#http';
import { ChangeDto, ChangeQuery } from './change.dto.js';
import { ChangeService } from './change.service.js';

@ApiTags('webhook')
@Controller('v2')
export class ChangeController {
  constructor(private readonly changes: ChangeService) {}

  @Get('changes')
  @ApiResponse({
    status: 410,
    description: 'Changes after the cursor have expired.',
    content: { [PROBLEM_TYPE]: { schema: { type: 'object' }, example: { status: 410 } } },
  })
  @Operation({
    summary: 'List changes, oldest first',
    description: 'Only those to resources that the caller may read. Keep the last `next` link, and ask it again later.',
    scope: 'webhook:read',
    audit: 'search',
    returns: [ChangeDto],
  })
  list(@Query() query: ChangeQuery): Promise<Page<ChangeDto>> {
    return this.changes.list(query);
  }
}
