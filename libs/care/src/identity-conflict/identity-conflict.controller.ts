import { Controller, Delete, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Page } from '#database';
import { IdParam, Operation, PageQuery } from '#http';
import { IdentityConflictDto } from './identity-conflict.dto.js';
import { IdentityConflictService } from './identity-conflict.service.js';

@ApiTags('resident')
@Controller('v2')
export class IdentityConflictController {
  constructor(private readonly conflicts: IdentityConflictService) {}

  @Get('identity-conflicts')
  @Operation({
    summary: 'List the writes that were refused as being about another person, oldest first',
    description: "The HL7 feed's are among its failed messages instead, and lab reports go to review.",
    scope: 'identity-conflict:read',
    audit: 'search',
    returns: [IdentityConflictDto],
  })
  list(@Query() page: PageQuery): Promise<Page<IdentityConflictDto>> {
    return this.conflicts.list(page);
  }

  @Get('identity-conflict/:id')
  @Operation({
    summary: 'Read a refused write',
    scope: 'identity-conflict:read',
    audit: 'read',
    returns: IdentityConflictDto,
  })
  get(@IdParam() id: string): Promise<IdentityConflictDto> {
    return this.conflicts.get(id);
  }

  @Delete('identity-conflict/:id')
  @Operation({
    summary: 'Discard a refused write that has been dealt with',
    scope: 'identity-conflict:write',
    audit: 'delete',
  })
  remove(@IdParam() id: string): Promise<void> {
    return this.conflicts.remove(id);
  }
}
