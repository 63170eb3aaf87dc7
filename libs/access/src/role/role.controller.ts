import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation, PageQuery } from '#http';
import { CreateRoleDto, RoleDto, UpdateRoleDto } from './role.dto.js';
import { RoleService } from './role.service.js';

@ApiTags('role')
@Controller('v2')
export class RoleController {
  constructor(private readonly roles: RoleService) {}

  @Post('role')
  @Operation({
    summary: 'Create a role',
    scope: 'role:write',
    audit: 'create',
    returns: RoleDto,
    conflict: 'The name is taken.',
  })
  create(@Body() role: CreateRoleDto): Promise<RoleDto> {
    return this.roles.create(role);
  }

  @Get('roles')
  @Operation({ summary: 'List roles', scope: 'role:read', audit: 'search', returns: [RoleDto] })
  list(@Query() page: PageQuery): Promise<Page<RoleDto>> {
    return this.roles.list(page);
  }

  @Get('role/:id')
  @Operation({ summary: 'Read a role', scope: 'role:read', audit: 'read', returns: RoleDto })
  get(@IdParam() id: string): Promise<RoleDto> {
    return this.roles.get(id);
  }

  @Put('role/:id')
  @Operation({
    summary: 'Update a role',
    scope: 'role:write',
    audit: 'update',
    returns: RoleDto,
    conflict: 'The role is built in, or the name is taken.',
  })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateRoleDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<RoleDto> {
    return this.roles.update(id, changes, expected);
  }

  @Delete('role/:id')
  @Operation({
    summary: 'Delete a role',
    scope: 'role:write',
    audit: 'delete',
    conflict: 'The role is built in, or users have it.',
  })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.roles.remove(id, expected);
  }
}
