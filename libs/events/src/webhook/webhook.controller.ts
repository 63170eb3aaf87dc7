import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation, PageQuery } from '#http';
import { CreateWebhookDto, UpdateWebhookDto, WebhookDto } from './webhook.dto.js';
import { WebhookService } from './webhook.service.js';

@ApiTags('webhook')
@Controller('v2')
export class WebhookController {
  constructor(private readonly webhooks: WebhookService) {}

  @Post('webhook')
  @Operation({
    summary: 'Add a webhook',
    scope: 'webhook:write',
    audit: 'create',
    returns: WebhookDto,
    secrets: ['secret'],
    conflict: 'There are too many.',
  })
  create(@Body() webhook: CreateWebhookDto): Promise<WebhookDto> {
    return this.webhooks.create(webhook);
  }

  @Get('webhooks')
  @Operation({ summary: 'List webhooks', scope: 'webhook:read', audit: 'search', returns: [WebhookDto] })
  list(@Query() query: PageQuery): Promise<Page<WebhookDto>> {
    return this.webhooks.list(query);
  }

  @Get('webhook/:id')
  @Operation({ summary: 'Read a webhook', scope: 'webhook:read', audit: 'read', returns: WebhookDto })
  get(@IdParam() id: string): Promise<WebhookDto> {
    return this.webhooks.get(id);
  }

  @Put('webhook/:id')
  @Operation({ summary: 'Update a webhook', scope: 'webhook:write', audit: 'update', returns: WebhookDto })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateWebhookDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<WebhookDto> {
    return this.webhooks.update(id, changes, expected);
  }

  @Delete('webhook/:id')
  @Operation({ summary: 'Delete a webhook', scope: 'webhook:write', audit: 'delete' })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.webhooks.remove(id, expected);
  }
}
