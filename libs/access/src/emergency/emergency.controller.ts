import { Body, Controller, Delete, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { IdParam, Operation } from '#http';
import { EmergencyDto, OpenEmergencyDto } from './emergency.dto.js';
import { EmergencyService } from './emergency.service.js';

const scope = 'emergency-access:write';

@ApiTags('emergency-access')
@Controller('v2')
export class EmergencyController {
  constructor(private readonly emergencies: EmergencyService) {}

  @Post('emergency-access')
  @Operation({
    summary: 'Open a resident outside your organizations, for a while',
    description: 'You may then read of them what your roles let you read of your own residents.',
    scope,
    audit: 'create',
    returns: EmergencyDto,
    conflict: 'You have too many open.',
  })
  open(@Body() request: OpenEmergencyDto): Promise<EmergencyDto> {
    return this.emergencies.open(request);
  }

  @Get('emergency-access/:id')
  @Operation({ summary: 'Read an emergency access', scope, audit: 'read', returns: EmergencyDto })
  get(@IdParam() id: string): Promise<EmergencyDto> {
    return this.emergencies.get(id);
  }

  @Delete('emergency-access/:id')
  @Operation({ summary: 'End an emergency access now', scope, audit: 'update' })
  end(@IdParam() id: string): Promise<void> {
    return this.emergencies.end(id);
  }
}
