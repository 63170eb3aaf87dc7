import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Operation } from '#http';
import { CreateLaunchDto, LaunchDto } from './launch.dto.js';
import { LaunchService } from './launch.service.js';

@ApiTags('token')
@Controller('v2')
export class LaunchController {
  constructor(private readonly launches: LaunchService) {}

  @Post('launch')
  @Operation({
    summary: 'Make the context for a SMART EHR launch',
    scope: 'launch:write',
    audit: 'create',
    returns: LaunchDto,
    secrets: ['launch', 'url'],
  })
  create(@Body() launch: CreateLaunchDto): Promise<LaunchDto> {
    return this.launches.create(launch);
  }
}
