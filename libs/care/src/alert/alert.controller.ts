import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation } from '#http';
import { ReasonDto } from '../signature/signature.js';
import { AcknowledgementDto, AlertDto, AlertQuery } from './alert.dto.js';
import { AlertService } from './alert.service.js';

const changes = { scope: 'alert:write', audit: 'update', returns: AlertDto } as const;

@ApiTags('alert')
@Controller('v2')
export class AlertController {
  constructor(private readonly alerts: AlertService) {}

  @Get('alerts')
  @Operation({ summary: 'List alerts, newest first', scope: 'alert:read', audit: 'search', returns: [AlertDto] })
  list(@Query() query: AlertQuery): Promise<Page<AlertDto>> {
    return this.alerts.list(query);
  }

  @Get('alert/:id')
  @Operation({ summary: 'Read an alert', scope: 'alert:read', audit: 'read', returns: AlertDto })
  get(@IdParam() id: string): Promise<AlertDto> {
    return this.alerts.get(id);
  }

  @Post('alert/:id/acknowledge')
  @ApiBody({ type: AcknowledgementDto, required: false })
  @Operation({
    ...changes,
    summary: 'Acknowledge an alert',
    description: 'A repeat changes nothing: the first acknowledgement stands.',
    conflict: 'It is acknowledged already, so a new note cannot be stored.',
  })
  acknowledge(
    @IdParam() id: string,
    @Body() { note }: AcknowledgementDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AlertDto> {
    return this.alerts.acknowledge(id, note, expected);
  }

  @Post('alert/:id/reopen')
  @Operation({ ...changes, summary: 'Take back an acknowledgement', conflict: 'The alert is open.' })
  reopen(
    @IdParam() id: string,
    @Body() { reason }: ReasonDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AlertDto> {
    return this.alerts.reopen(id, reason, expected);
  }
}
