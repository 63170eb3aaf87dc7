import { Controller, Get, Query, Req, type StreamableFile } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Page } from '#database';
import { IdParam, negotiate, Operation } from '#http';
import { AuditEventDto, AuditExportQuery, AuditQuery, EXPORT_TYPES } from './audit-event.dto.js';
import { AuditEventService } from './audit-event.service.js';
import { exportFile } from './audit-export.js';

const produces = Object.values(EXPORT_TYPES);

@ApiTags('audit')
@Controller('v2')
export class AuditEventController {
  constructor(private readonly events: AuditEventService) {}

  @Get('audit-events')
  @Operation({
    summary: 'Search the log, newest first',
    description:
      'A page ends early, perhaps empty, once about 100,000 events were examined for it: only the lack of a `Link` ' +
      'means that there are no more. Archived events are left out.',
    scope: 'audit:read',
    audit: 'search',
    returns: [AuditEventDto],
  })
  search(@Query() query: AuditQuery): Promise<Page<AuditEventDto>> {
    return this.events.search(query);
  }

  @Get('audit-events/export')
  @ApiResponse({
    status: 200,
    content: {
      [EXPORT_TYPES.csv]: { schema: { type: 'string', example: 'id,time,request_id,user_id,…' } },
      [EXPORT_TYPES.ndjson]: { schema: { type: 'string', example: '{"id":"…","time":"…"}\n' } },
    },
  })
  @Operation({
    summary: 'Export the log as CSV or NDJSON',
    scope: 'audit:read',
    audit: 'export',
    bulk: true,
    returns: 'described',
    produces,
  })
  export(@Query() { format, ...filter }: AuditExportQuery, @Req() request: FastifyRequest): StreamableFile {
    return exportFile(this.events.export(filter), format ? EXPORT_TYPES[format] : negotiate(request, produces));
  }

  @Get('audit-event/:id')
  @Operation({ summary: 'Read an audit event', scope: 'audit:read', audit: 'read', returns: AuditEventDto })
  get(@IdParam() id: string): Promise<AuditEventDto> {
    return this.events.get(id);
  }
}
