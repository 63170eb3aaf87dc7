import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation, PageQuery } from '#http';
import { CarePlanDto, CreateCarePlanDto, UpdateCarePlanDto } from './care-plan.dto.js';
import { CarePlanService } from './care-plan.service.js';

@ApiTags('care-plan')
@Controller('v2')
export class CarePlanController {
  constructor(private readonly plans: CarePlanService) {}

  @Post('care-plan')
  @Operation({
    summary: 'Make a care plan from a completed assessment',
    scope: 'care-plan:write',
    audit: 'create',
    copiesStored: true,
    returns: CarePlanDto,
    conflict: 'The assessment is a draft, or the resident has too many active plans.',
  })
  create(@Body() plan: CreateCarePlanDto): Promise<CarePlanDto> {
    return this.plans.create(plan);
  }

  @Get('care-plan/:id')
  @Operation({
    summary: 'Read a care plan, with the evaluation of its goals',
    scope: 'care-plan:read',
    audit: 'read',
    returns: CarePlanDto,
  })
  get(@IdParam() id: string): Promise<CarePlanDto> {
    return this.plans.get(id);
  }

  @Get('resident/:id/care-plans')
  @Operation({
    summary: "List a resident's care plans, newest first",
    scope: 'care-plan:read',
    audit: 'search',
    returns: [CarePlanDto],
  })
  ofResident(@IdParam() id: string, @Query() page: PageQuery): Promise<Page<CarePlanDto>> {
    return this.plans.ofResident(id, page);
  }

  @Put('care-plan/:id')
  @Operation({
    summary: 'Update or close a care plan',
    description: '`goals` is replaced whole.',
    scope: 'care-plan:write',
    audit: 'update',
    returns: CarePlanDto,
    conflict: 'A FHIR resource refers to a goal that would be removed.',
  })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateCarePlanDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<CarePlanDto> {
    return this.plans.update(id, changes, expected);
  }

  @Delete('care-plan/:id')
  @Operation({
    summary: 'Delete a care plan',
    scope: 'care-plan:write',
    audit: 'delete',
    conflict: 'A FHIR resource refers to it or to one of its goals.',
  })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.plans.remove(id, expected);
  }
}
