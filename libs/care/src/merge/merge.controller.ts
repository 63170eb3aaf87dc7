import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Page } from '#database';
import { IdParam, isTrue, Operation, PageQuery } from '#http';
import { MergeHistoryService } from './merge-history.service.js';
import {
  MergeDto,
  MergeQuery,
  MergeReportDto,
  MergeRequestDto,
  PreviewQuery,
  UnmergeReportDto,
  UnmergeRequestDto,
} from './merge.dto.js';
import { MergeService } from './merge.service.js';
import { UnmergeService } from './unmerge.service.js';

const changes = { audit: 'update', strictBody: true } as const;

@ApiTags('resident')
@Controller('v2')
export class MergeController {
  constructor(
    private readonly merges: MergeService,
    private readonly unmerges: UnmergeService,
    private readonly history: MergeHistoryService,
  ) {}

  @Post('resident/:id/merge')
  @Operation({
    ...changes,
    summary: 'Merge another resident into this one',
    description: 'This one survives, and gets all that the source has. The scopes must hold in every organization.',
    scope: ['resident:write', 'case:write'],
    returns: MergeReportDto,
    conflict: 'They may be two people, or one of them has been merged away already.',
  })
  merge(@IdParam() id: string, @Body() request: MergeRequestDto, @Query() query: MergeQuery): Promise<MergeReportDto> {
    const confirm_different = request.confirm_different ?? isTrue(query.confirm_different);
    return this.merges.merge(id, { ...request, confirm_different }, { isPreview: isTrue(query.dry_run) });
  }

  @Post('resident/:id/unmerge')
  @Operation({
    ...changes,
    summary: 'Undo a merge into this resident',
    description: 'Each gets back what they had. The scopes must hold in every organization.',
    scope: ['resident:write', 'case:write'],
    returns: UnmergeReportDto,
    conflict: 'The source is not merged into this resident, or a later merge must be undone first.',
  })
  unmerge(
    @IdParam() id: string,
    @Body() request: UnmergeRequestDto,
    @Query() query: PreviewQuery,
  ): Promise<UnmergeReportDto> {
    return this.unmerges.unmerge(id, request, isTrue(query.dry_run));
  }

  @Get('resident/:id/merges')
  @Operation({
    summary: "List a resident's merges, oldest first",
    scope: 'resident:read',
    audit: 'search',
    returns: [MergeDto],
  })
  ofResident(@IdParam() id: string, @Query() page: PageQuery): Promise<Page<MergeDto>> {
    return this.history.ofResident(id, page);
  }
}
