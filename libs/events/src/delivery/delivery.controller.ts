import { Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { IdParam, Operation } from '#http';
import { DeliveryDto, DeliveryQuery, ReplayedDto } from './delivery.dto.js';
import { DeliveryService } from './delivery.service.js';

const lists = { scope: 'webhook:read', audit: 'search' } as const;
const replays = { scope: 'webhook:write', audit: 'update' } as const;

@ApiTags('webhook')
@Controller('v2')
export class DeliveryController {
  constructor(private readonly deliveries: DeliveryService) {}

  @Get('webhook/:id/deliveries')
  @Operation({ ...lists, summary: "List a webhook's deliveries, newest first", returns: [DeliveryDto] })
  ofWebhook(@IdParam() webhook: string, @Query() query: DeliveryQuery): Promise<Page<DeliveryDto>> {
    return this.deliveries.list({ webhook }, query);
  }

  @Post('webhook/:id/replay')
  @Operation({ ...replays, summary: "Send a webhook's failed and pending deliveries now", returns: ReplayedDto })
  replayWebhook(@IdParam() webhook: string): Promise<ReplayedDto> {
    return this.deliveries.replayAll({ webhook });
  }

  @Get('subscription/:id/deliveries')
  @Operation({ ...lists, summary: "List a FHIR Subscription's deliveries, newest first", returns: [DeliveryDto] })
  ofSubscription(@IdParam() subscription: string, @Query() query: DeliveryQuery): Promise<Page<DeliveryDto>> {
    return this.deliveries.list({ subscription }, query);
  }

  @Post('subscription/:id/replay')
  @Operation({
    ...replays,
    summary: "Send a FHIR Subscription's failed and pending deliveries now",
    returns: ReplayedDto,
  })
  replaySubscription(@IdParam() subscription: string): Promise<ReplayedDto> {
    return this.deliveries.replayAll({ subscription });
  }

  @Get('delivery/:id')
  @Operation({ summary: 'Read a delivery', scope: 'webhook:read', audit: 'read', returns: DeliveryDto })
  get(@IdParam() id: string): Promise<DeliveryDto> {
    return this.deliveries.get(id);
  }

  @Post('delivery/:id/replay')
  @Operation({ ...replays, summary: 'Send a delivery again', returns: DeliveryDto })
  replay(@IdParam() id: string): Promise<DeliveryDto> {
    return this.deliveries.replay(id);
  }
}
