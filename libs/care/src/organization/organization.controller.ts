import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation } from '#http';
import {
  CreateOrganizationDto,
  OrganizationDto,
  OrganizationQuery,
  UpdateOrganizationDto,
} from './organization.dto.js';
import { OrganizationService } from './organization.service.js';

@ApiTags('organization')
@Controller('v2/organization')
export class OrganizationController {
  constructor(private readonly organizations: OrganizationService) {}

  @Post()
  @Operation({
    summary: 'Create an organization',
    scope: 'organization:write',
    audit: 'create',
    returns: OrganizationDto,
    conflict: 'The tree would pass 20 levels or 10,000 organizations.',
  })
  create(@Body() organization: CreateOrganizationDto): Promise<OrganizationDto> {
    return this.organizations.create(organization);
  }

  @Get()
  @Operation({
    summary: 'Get the organization structure',
    description: 'The whole structure as trees or, with a name, the tree under each organization of that name.',
    scope: 'organization:read',
    audit: 'search',
    returns: [OrganizationDto],
  })
  search(@Query() query: OrganizationQuery): Promise<Page<OrganizationDto>> {
    return this.organizations.search(query);
  }

  @Get(':id')
  @Operation({
    summary: 'Read an organization with its subtree',
    scope: 'organization:read',
    audit: 'read',
    returns: OrganizationDto,
  })
  get(@IdParam() id: string): Promise<OrganizationDto> {
    return this.organizations.get(id);
  }

  @Put(':id')
  @Operation({
    summary: 'Rename or move an organization',
    scope: 'organization:write',
    audit: 'update',
    returns: OrganizationDto,
    conflict: 'The move would make a cycle, or more than 20 levels.',
  })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateOrganizationDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<OrganizationDto> {
    return this.organizations.update(id, changes, expected);
  }

  @Delete(':id')
  @Operation({
    summary: 'Delete an organization',
    scope: 'organization:write',
    audit: 'delete',
    conflict: 'It has child organizations, cases or role assignments.',
  })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.organizations.remove(id, expected);
  }
}
