import { Controller, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions } from '#database';
import { IdParam, IfMatch, Operation } from '#http';
import { PrefilledAssessmentDto, PrefillQuery } from './prefill.dto.js';
import { PrefillService } from './prefill.service.js';

@ApiTags('assessment')
@Controller('v2')
export class PrefillController {
  constructor(private readonly prefills: PrefillService) {}

  @Post('assessment/:id/prefill')
  @Operation({
    summary: "Prefill a draft from the resident's FHIR record",
    description: 'It never changes an answer that a person or a client gave.',
    scope: ['assessment:write', 'record:read'],
    audit: 'update',
    returns: PrefilledAssessmentDto,
    conflict: 'The assessment is completed.',
  })
  prefill(
    @IdParam() id: string,
    @Query() query: PrefillQuery,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<PrefilledAssessmentDto> {
    return this.prefills.prefill(id, query, expected);
  }
}
