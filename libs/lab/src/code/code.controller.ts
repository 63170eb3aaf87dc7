import { Controller, Delete, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { IdParam, Operation, PageQuery } from '#http';
import { LabNameDto, LabTestDto, TestQuery } from './code.dto.js';
import { CodeService } from './code.service.js';

@ApiTags('lab-report')
@Controller('v2')
export class CodeController {
  constructor(private readonly codes: CodeService) {}

  @Get('lab-tests')
  @Operation({
    summary: "Find LOINC codes in the catalogue and the site's table",
    description: 'It gives the best 30.',
    scope: 'lab-report:read',
    audit: 'search',
    returns: [LabTestDto],
  })
  search(@Query() { text }: TestQuery): Promise<LabTestDto[]> {
    return this.codes.search(text);
  }

  @Get('lab-names')
  @Operation({
    summary: "List the codes that reviewers have given to laboratories' names",
    scope: 'lab-report:read',
    audit: 'search',
    returns: [LabNameDto],
  })
  names(@Query() page: PageQuery): Promise<Page<LabNameDto>> {
    return this.codes.names(page);
  }

  @Delete('lab-name/:id')
  @Operation({ summary: 'Forget such a code', scope: 'lab-report:review', audit: 'delete' })
  forget(@IdParam() id: string): Promise<void> {
    return this.codes.forget(id);
  }
}
