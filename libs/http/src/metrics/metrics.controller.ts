import { Controller, Get, Req } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Metrics } from '#platform';
import { HttpResponse } from '../operation/http-context.js';
import { negotiate } from '../request/negotiate.js';
import { Operation } from '../operation/operation.decorator.js';

const TEXT = 'text/plain';

@ApiTags('health')
@Controller('metrics')
export class MetricsController {
  constructor(private readonly metrics: Metrics) {}

  @Get()
  @ApiResponse({
    status: 200,
    content: { [TEXT]: { schema: { type: 'string', example: 'rai_audit_lag_seconds 0\n' } } },
  })
  @Operation({
    summary: 'Read Prometheus metrics',
    scope: 'metrics:read',
    audit: 'read',
    returns: 'described',
    produces: [TEXT],
  })
  async scrape(@Req() request: FastifyRequest): Promise<HttpResponse<string>> {
    negotiate(request, [TEXT], '; version=0.0.4');
    return new HttpResponse(200, await this.metrics.scrape(), {
      'content-type': `${TEXT}; version=0.0.4; charset=utf-8`,
    });
  }
}
