import { Body, Controller, Delete, Get, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { ApiBody, ApiParam, ApiResponse, ApiTags, getSchemaPath } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, JSON_TYPE, Operation, singleValue } from '#http';
import { ReasonDto } from '../signature/signature.js';
import {
  AnswerDto,
  AssessmentDto,
  AssessmentQuery,
  CorrectionDto,
  CreateAssessmentDto,
  UpdateAssessmentDto,
} from './assessment.dto.js';
import { AssessmentService } from './assessment.service.js';

const changesDraft = {
  scope: 'assessment:write',
  audit: 'update',
  returns: AssessmentDto,
  conflict: 'The assessment is completed, or its date would lie outside its case.',
} as const;

const one = { $ref: getSchemaPath(AssessmentDto) };

@ApiTags('assessment')
@Controller('v2')
export class AssessmentController {
  constructor(private readonly assessments: AssessmentService) {}

  @Post('assessment')
  @Operation({
    ...changesDraft,
    summary: 'Start an assessment',
    audit: 'create',
    conflict: 'Its date lies outside the case.',
  })
  create(@Body() assessment: CreateAssessmentDto): Promise<AssessmentDto> {
    return this.assessments.create(assessment);
  }

  @Get('assessment/:id')
  @Operation({ summary: 'Read an assessment', scope: 'assessment:read', audit: 'read', returns: AssessmentDto })
  get(@IdParam() id: string): Promise<AssessmentDto> {
    return this.assessments.get(id);
  }

  @Get('resident/:id/cases/assessment')
  @ApiResponse({
    status: 200,
    description: 'A page of assessments, last created first. With `latest=1`, one assessment.',
    content: { [JSON_TYPE]: { schema: { oneOf: [one, { type: 'array', items: one }] } } },
  })
  @Operation({
    summary: "Get a resident's assessments, or the latest",
    scope: 'assessment:read',
    audit: 'search',
    returns: 'described',
  })
  ofResident(@IdParam() id: string, @Query() query: AssessmentQuery): Promise<Page<AssessmentDto> | AssessmentDto> {
    return this.assessments.ofResident(id, query);
  }

  @Put('assessment/:id')
  @Operation({ ...changesDraft, summary: 'Update a draft' })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateAssessmentDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AssessmentDto> {
    return this.assessments.update(id, changes, expected);
  }

  @Patch('assessment/:id')
  @Operation({ ...changesDraft, summary: 'Update a draft with a merge patch' })
  patch(
    @IdParam() id: string,
    @Body() changes: UpdateAssessmentDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AssessmentDto> {
    return this.assessments.update(id, changes, expected);
  }

  @Put('assessment/:id/answers/:item')
  @ApiParam({ name: 'item', example: 'C0200' })
  @ApiBody({ type: AnswerDto })
  @Operation({ ...changesDraft, summary: 'Set or clear one answer', conflict: 'The assessment is completed.' })
  answer(
    @IdParam() id: string,
    @Param('item') item: string,
    @Body() body: unknown,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AssessmentDto> {
    return this.assessments.update(id, { answers: { [item]: singleValue(body, 'code') } }, expected);
  }

  @Post('assessment/:id/complete')
  @Operation({
    ...changesDraft,
    summary: 'Complete an assessment',
    description: 'It needs `missing` and `conflicts` to be empty. Afterwards it can only be corrected.',
    audit: 'complete',
    conflict:
      'Answers are missing, in conflict or prefilled from what no longer stands (see `errors`), or it is completed already.',
  })
  complete(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<AssessmentDto> {
    return this.assessments.complete(id, expected);
  }

  @Post('assessment/:id/correct')
  @ApiBody({
    type: CorrectionDto,
    examples: { answer: { value: { reason: 'The year was right after all.', answers: { C0300A: '3' } } } },
  })
  @Operation({
    ...changesDraft,
    summary: 'Start a correction of a completed assessment',
    description:
      'It gives a new draft with the same answers. Completing that supersedes this one, which stays readable.',
    audit: 'create',
    conflict: 'The assessment is a draft, is withdrawn, or has a correction already.',
  })
  correct(
    @IdParam() id: string,
    @Body() correction: CorrectionDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AssessmentDto> {
    return this.assessments.correct(id, correction, expected);
  }

  @Post('assessment/:id/withdraw')
  @Operation({
    ...changesDraft,
    summary: 'Withdraw a completed assessment',
    description:
      'For one that should never have been made, as for the wrong resident. It stays readable and counts nowhere.',
    conflict: 'The assessment is a draft, is withdrawn already, or has been superseded.',
    strictBody: true,
  })
  withdraw(
    @IdParam() id: string,
    @Body() { reason }: ReasonDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<AssessmentDto> {
    return this.assessments.withdraw(id, reason, expected);
  }

  @Delete('assessment/:id')
  @Operation({
    summary: 'Delete a draft',
    scope: 'assessment:write',
    audit: 'delete',
    conflict: 'The assessment is completed.',
  })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.assessments.remove(id, expected);
  }
}
