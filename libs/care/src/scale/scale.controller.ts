import { Controller, Get, Param } from '@nestjs/common';
import { ApiParam, ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { IdParam, Operation } from '#http';
import { ResidentScalesDto, ScaleDto } from './scale.dto.js';
import { ScaleService } from './scale.service.js';

@ApiTags('outcome')
@Controller('v2')
export class ScaleController {
  constructor(private readonly scales: ScaleService) {}

  @Get('scales')
  @Operation({ summary: 'List the scales', scope: 'instrument:read', audit: 'search', returns: [ScaleDto] })
  list(): Page<ScaleDto> {
    return this.scales.list();
  }

  @Get('scale/:id')
  @ApiParam({ name: 'id', example: 'cps' })
  @Operation({
    summary: "Read a scale's inputs, bands and source",
    scope: 'instrument:read',
    audit: 'read',
    returns: ScaleDto,
  })
  get(@Param('id') id: string): ScaleDto {
    return this.scales.get(id);
  }

  @Get('resident/:id/scales')
  @Operation({
    summary: "Follow a resident's scores over time",
    description: 'From completed assessments, with corrections in place of what they correct.',
    scope: 'assessment:read',
    audit: 'read',
    returns: ResidentScalesDto,
  })
  ofResident(@IdParam() id: string): Promise<ResidentScalesDto> {
    return this.scales.ofResident(id);
  }
}
