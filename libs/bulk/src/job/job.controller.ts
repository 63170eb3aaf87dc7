import { Controller, Delete, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { IdParam, Operation } from '#http';
import { JobDto, JobQuery } from './job.dto.js';
import { JobService } from './job.service.js';

@ApiTags('bulk')
@Controller('v2')
export class JobController {
  constructor(private readonly jobs: JobService) {}

  @Get('jobs')
  @Operation({ summary: 'List jobs, newest first', scope: 'job:read', audit: 'search', returns: [JobDto] })
  list(@Query() query: JobQuery): Promise<Page<JobDto>> {
    return this.jobs.list(query);
  }

  @Get('job/:id')
  @Operation({ summary: 'Read a job', scope: 'job:read', audit: 'read', returns: JobDto })
  get(@IdParam() id: string): Promise<JobDto> {
    return this.jobs.get(id);
  }

  @Delete('job/:id')
  @Operation({ summary: 'Cancel a job, and remove its files', scope: 'job:write', audit: 'delete' })
  cancel(@IdParam() id: string): Promise<void> {
    return this.jobs.cancel(id);
  }
}
