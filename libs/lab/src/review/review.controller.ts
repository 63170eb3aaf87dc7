import { Body, Controller, Delete, Param, Post, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions } from '#database';
import { IdParam, IfMatch, Operation } from '#http';
import { LabReportDto } from '../report/report.dto.js';
import { AddRowDto, ApproveReportDto, CorrectReportDto, CorrectRowDto, RejectReportDto } from './review.dto.js';
import { ReviewService } from './review.service.js';

/** Each review route returns the whole report, and so needs the read scope too. */
const Review = (
  summary: string,
  conflict = 'It is being read, or has been approved.',
  description?: string,
): MethodDecorator =>
  Operation({
    summary,
    description,
    conflict,
    returns: LabReportDto,
    scope: ['lab-report:review', 'lab-report:read'],
    audit: 'update',
  });

@ApiTags('lab-report')
@Controller('v2/lab-report/:id')
export class ReviewController {
  constructor(private readonly review: ReviewService) {}

  @Put()
  @Review('Choose the resident, or correct the dates, laboratory or number')
  correct(
    @IdParam() id: string,
    @Body() changes: CorrectReportDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<LabReportDto> {
    return this.review.correct({ id, expected }, changes);
  }

  @Post('result')
  @Review('Add a result')
  addRow(@IdParam() id: string, @Body() row: AddRowDto, @IfMatch() expected: ExpectedVersions): Promise<LabReportDto> {
    return this.review.addRow({ id, expected }, row);
  }

  @Put('result/:row')
  @Review('Correct a result')
  correctRow(
    @IdParam() id: string,
    @Param('row') row: string,
    @Body() changes: CorrectRowDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<LabReportDto> {
    return this.review.correctRow({ id, expected }, row, changes);
  }

  @Delete('result/:row')
  @Review('Drop a result')
  dropRow(
    @IdParam() id: string,
    @Param('row') row: string,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<LabReportDto> {
    return this.review.dropRow({ id, expected }, row);
  }

  @Post('approve')
  @Review(
    "Store the results in the resident's record",
    'It lacks a resident, a date or results, may be a duplicate, or has been approved.',
    'Every result is stored as it stands, doubtful or not.',
  )
  approve(
    @IdParam() id: string,
    @Body() choice: ApproveReportDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<LabReportDto> {
    return this.review.approve({ id, expected }, choice);
  }

  @Post('reject')
  @Review(
    'Reject a lab report',
    'It is being read, or has been rejected.',
    'The results of an approved one become `entered-in-error`.',
  )
  reject(
    @IdParam() id: string,
    @Body() why: RejectReportDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<LabReportDto> {
    return this.review.reject({ id, expected }, why);
  }

  @Post('deliver')
  @Review('Send it to the outside FHIR server again', 'It is not approved, is being delivered, or no server is set.')
  deliver(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<LabReportDto> {
    return this.review.deliver({ id, expected });
  }
}
