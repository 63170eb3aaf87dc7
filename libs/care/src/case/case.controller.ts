import { Body, Controller, Delete, Get, Post, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions } from '#database';
import { IdParam, IfMatch, Operation } from '#http';
import type { ShownResident } from '../resident/resident.dto.js';
import { CaseDto, CreateCaseDto, LeaveDayDto, ResidentWithCasesDto, UpdateCaseDto } from './case.dto.js';
import { CaseService } from './case.service.js';

const changesLeaves = { scope: 'case:write', audit: 'update', returns: CaseDto, strictBody: true } as const;

@ApiTags('case')
@Controller('v2')
export class CaseController {
  constructor(private readonly cases: CaseService) {}

  @Post('case')
  @Operation({
    summary: 'Open a case',
    scope: 'case:write',
    audit: 'create',
    returns: CaseDto,
    conflict:
      'It would overlap another case of the resident in that organization, or the resident has died or been merged into another.',
  })
  create(@Body() stay: CreateCaseDto): Promise<CaseDto> {
    return this.cases.create(stay);
  }

  @Get('case/:id')
  @Operation({ summary: 'Read a case', scope: 'case:read', audit: 'read', returns: CaseDto })
  get(@IdParam() id: string): Promise<CaseDto> {
    return this.cases.get(id);
  }

  @Get('resident/:id/cases')
  @Operation({
    summary: 'Read a resident with their cases',
    scope: ['resident:read', 'case:read'],
    audit: 'read',
    returns: ResidentWithCasesDto,
  })
  ofResident(@IdParam() id: string): Promise<ShownResident & { cases: CaseDto[] }> {
    return this.cases.ofResident(id);
  }

  @Put('case/:id')
  @Operation({
    summary: 'Update or close a case',
    description: 'Changing `organization_id` corrects a mistake. A move to another ward is a transfer.',
    scope: 'case:write',
    audit: 'update',
    returns: CaseDto,
    conflict:
      "It would overlap another case, leave one of its assessments outside, or last beyond the resident's death.",
  })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateCaseDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<CaseDto> {
    return this.cases.update(id, changes, expected);
  }

  @Post('case/:id/leave')
  @Operation({
    ...changesLeaves,
    summary: 'Record that the resident has gone on leave',
    description: 'The case stays open, with its assessment schedule. To correct a leave, PUT `leaves`.',
    conflict: 'The resident is on leave already, or the date lies outside the case.',
  })
  leave(@IdParam() id: string, @Body() { date }: LeaveDayDto, @IfMatch() expected: ExpectedVersions): Promise<CaseDto> {
    return this.cases.leave(id, date, expected);
  }

  @Post('case/:id/return')
  @Operation({
    ...changesLeaves,
    summary: 'Record that the resident has come back from leave',
    conflict: 'The resident is not on leave, or the date lies before the leave or outside the case.',
  })
  comeBack(
    @IdParam() id: string,
    @Body() { date }: LeaveDayDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<CaseDto> {
    return this.cases.comeBack(id, date, expected);
  }

  @Delete('case/:id')
  @Operation({ summary: 'Delete a case', scope: 'case:write', audit: 'delete', conflict: 'The case has assessments.' })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.cases.remove(id, expected);
  }
}
