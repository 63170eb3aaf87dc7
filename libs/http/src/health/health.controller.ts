import { Controller, Get } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import { Health } from '#platform';
import { HttpResponse } from '../operation/http-context.js';
import { Operation } from '../operation/operation.decorator.js';
import { HealthDto, ProbeDto } from './health.dto.js';

const PROBE = { scope: 'public', resource: 'health', audit: 'none' } as const;

@ApiTags('health')
@Controller('health')
export class HealthController {
  constructor(private readonly health: Health) {}

  @Get()
  @Operation({ summary: 'Check the server', ...PROBE, returns: HealthDto })
  @ApiResponse({
    status: 503,
    description: 'The database did not answer within three seconds.',
    type: HealthDto,
    example: {
      status: 'error',
      database: 'down',
      version: '2.0.0',
      components: { database: 'unhealthy' },
      uptime_seconds: 864_000,
    },
  })
  async check(): Promise<HttpResponse<HealthDto>> {
    const report = await this.health.report();
    return new HttpResponse(report.status === 'ok' ? 200 : 503, report);
  }

  @Get('live')
  @Operation({
    summary: 'Check that the process answers',
    description: 'It asks nothing of the database, as a restart would not bring that back.',
    ...PROBE,
    returns: ProbeDto,
  })
  live(): ProbeDto {
    return { status: 'ok' };
  }

  @Get('ready')
  @Operation({ summary: 'Check that this instance should get requests', ...PROBE, returns: ProbeDto })
  @ApiResponse({
    status: 503,
    description: 'It is stopping, or the database did not answer within three seconds.',
    type: ProbeDto,
    example: { status: 'stopping' },
  })
  async ready(): Promise<HttpResponse<ProbeDto>> {
    const status = this.health.isStopping ? 'stopping' : (await this.health.hasDatabase()) ? 'ok' : 'error';
    return new HttpResponse(status === 'ok' ? 200 : 503, { status });
  }
}
