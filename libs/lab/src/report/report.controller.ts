import { Body, Controller, Delete, Get, Header, Param, Post, Query } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { HttpResponse, IdParam, Operation, PrefersAsync, type Upload } from '#http';
import { ANY_TYPE, DOCUMENT_TYPES, FormBody, uploadOf } from '../extract/upload-form.service.js';
import { LabReportDto, ReportForm, ReportQuery } from './report.dto.js';
import { ReportService } from './report.service.js';

const file = (...types: string[]): { produces: string[]; acceptable: string[]; returns: 'described' } => ({
  produces: types,
  acceptable: types,
  returns: 'described',
});

const File = (...types: string[]): MethodDecorator =>
  ApiResponse({
    status: 200,
    content: Object.fromEntries(
      types.map((type) => [type, { schema: { type: 'string', format: 'binary' }, example: '…' }]),
    ),
  });

@ApiTags('lab-report')
@Controller('v2')
export class ReportController {
  constructor(private readonly reports: ReportService) {}

  @Post('lab-report')
  @ApiResponse({ status: 202, type: LabReportDto, description: 'It is stored, and is still `processing`.' })
  @FormBody(ReportForm, { language: 'en' })
  @Operation({
    summary: 'Send a lab report, to be stored for its resident or queued for review',
    description: 'It waits up to 45 seconds for the outcome, unless you send `Prefer: respond-async`.',
    scope: 'lab-report:write',
    audit: 'receive',
    status: 201,
    returns: LabReportDto,
    upload: uploadOf(1),
    conflict: 'The resident has been merged into another.',
  })
  async submit(@Body() upload: Upload, @PrefersAsync() isAsync: boolean): Promise<HttpResponse> {
    const report = await this.reports.submit(upload, isAsync);
    return new HttpResponse(report.status === 'processing' ? 202 : 201, report, {
      location: String(report._links.self?.href),
    });
  }

  @Get('lab-reports')
  @Operation({
    summary: 'List lab reports, oldest first',
    scope: 'lab-report:read',
    audit: 'search',
    returns: [LabReportDto],
  })
  list(@Query() query: ReportQuery): Promise<Page<LabReportDto>> {
    return this.reports.list(query);
  }

  @Get('lab-report/:id')
  @Operation({ summary: 'Read a lab report', scope: 'lab-report:read', audit: 'read', returns: LabReportDto })
  get(@IdParam() id: string): Promise<LabReportDto> {
    return this.reports.get(id);
  }

  @Get('lab-report/:id/document')
  @File(...DOCUMENT_TYPES, ANY_TYPE)
  @Operation({
    summary: 'Download the original',
    scope: 'lab-report:read',
    audit: 'read',
    ...file(...DOCUMENT_TYPES, ANY_TYPE),
  })
  async document(@IdParam() id: string): Promise<HttpResponse> {
    const { mediaType, bytes } = await this.reports.document(id);
    return new HttpResponse(200, bytes, { 'content-type': mediaType, 'content-disposition': 'attachment' });
  }

  @Get('lab-report/:id/page/:number')
  @Header('content-type', 'image/png')
  @File('image/png')
  @Operation({
    summary: 'See a page',
    description: "It is turned as it was read, so the results' boxes fit it once they are scaled to its width.",
    scope: 'lab-report:read',
    audit: 'read',
    ...file('image/png'),
  })
  page(@IdParam() id: string, @Param('number') number: string): Promise<Buffer> {
    return this.reports.page(id, number);
  }

  @Delete('lab-report/:id')
  @Operation({
    summary: 'Delete a lab report and its original',
    scope: 'lab-report:review',
    audit: 'delete',
    conflict: 'It is neither rejected nor a duplicate.',
  })
  remove(@IdParam() id: string): Promise<void> {
    return this.reports.remove(id);
  }
}
