import { Controller, Get, Query } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import { Operation, PROBLEM_TYPE } from '#http';
import { StreamDto, StreamQuery } from './stream.dto.js';
import { STREAM_ROUTE, StreamService } from './stream.service.js';

@ApiTags('audit')
@Controller()
export class StreamController {
  constructor(private readonly stream: StreamService) {}

  @Get(STREAM_ROUTE)
  @ApiResponse({
    status: 410,
    description: 'Events after the cursor have been archived.',
    content: { [PROBLEM_TYPE]: { schema: { type: 'object' }, example: { status: 410 } } },
  })
  @Operation({
    summary: 'Follow the log, oldest first',
    description: 'For a SIEM: no event is missed or repeated. A role that is limited to an organization gets 403.',
    scope: 'audit:read',
    audit: 'export',
    returns: StreamDto,
    conflict: 'The cursor is not of this log, as after a restore from a backup.',
  })
  next(@Query() query: StreamQuery): Promise<StreamDto> {
    return this.stream.next(query);
  }
}
