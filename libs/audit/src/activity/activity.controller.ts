import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Operation } from '#http';
import { AuditFilter } from '../event/audit-event.dto.js';
import { ActivityDto } from './activity.dto.js';
import { ActivityService } from './activity.service.js';

@ApiTags('audit')
@Controller('v2')
export class ActivityController {
  constructor(private readonly activity: ActivityService) {}

  @Get('audit-events/activity')
  @Operation({ summary: 'Count events over time', scope: 'audit:read', audit: 'search', returns: ActivityDto })
  count(@Query() filter: AuditFilter): Promise<ActivityDto> {
    return this.activity.of(filter);
  }
}
