import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { HttpResponse, IdParam, IfMatch, Operation, PageQuery } from '#http';
import { UserRoleService } from './user-role.service.js';
import { AssignRoleDto, CreateUserDto, UnassignRoleQuery, UpdateUserDto, UserDto, UserQuery } from './user.dto.js';
import { UserService } from './user.service.js';

const lastAdministrator = 'This is the last administrator.';

@ApiTags('user')
@Controller('v2')
export class UserController {
  constructor(
    private readonly users: UserService,
    private readonly roles: UserRoleService,
  ) {}

  @Post('user')
  @Operation({
    summary: 'Create a user',
    scope: 'user:write',
    audit: 'create',
    returns: UserDto,
    conflict: 'The username is taken.',
    secrets: ['password'],
  })
  create(@Body() user: CreateUserDto): Promise<UserDto> {
    return this.users.create(user);
  }

  @Get('user')
  @Operation({
    summary: 'Search users',
    description: 'Every criterion given must match. Case and accents are ignored.',
    scope: 'user:read',
    audit: 'search',
    returns: [UserDto],
  })
  search(@Query() query: UserQuery): Promise<Page<UserDto>> {
    return this.users.search(query);
  }

  @Get('users')
  @Operation({ summary: 'List users', scope: 'user:read', audit: 'search', returns: [UserDto] })
  list(@Query() page: PageQuery): Promise<Page<UserDto>> {
    return this.users.search(page);
  }

  @Get('user/:id')
  @Operation({ summary: 'Read a user', scope: 'user:read', audit: 'read', returns: UserDto })
  get(@IdParam() id: string): Promise<UserDto> {
    return this.users.get(id);
  }

  @Put('user/:id')
  @Operation({
    summary: 'Update a user',
    description: 'To change `password`, `username` or `active`, you must hold every privilege that the user has.',
    scope: 'user:write',
    audit: 'update',
    returns: UserDto,
    conflict: 'The username is taken, or this is the last administrator.',
  })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateUserDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<UserDto> {
    return this.users.update(id, changes, expected);
  }

  @Delete('user/:id')
  @Operation({ summary: 'Delete a user', scope: 'user:write', audit: 'delete', conflict: lastAdministrator })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.users.remove(id, expected);
  }

  @Post('user/:id/role')
  @ApiResponse({ status: 201, description: 'The user, with the role added.', type: UserDto })
  @Operation({
    summary: 'Give a user a role',
    description: "You must hold the role's privileges there yourself. The answer is 200 if the user had it already.",
    scope: 'user:write',
    audit: 'update',
    returns: UserDto,
    conflict: 'The user has 200 roles already.',
  })
  async assignRole(@IdParam() id: string, @Body() role: AssignRoleDto): Promise<HttpResponse<UserDto>> {
    const { user, isNew } = await this.roles.assign(id, role);
    return new HttpResponse(isNew ? 201 : 200, user);
  }

  @Delete('user/:id/role/:role_id')
  @Operation({ summary: 'Take a role from a user', scope: 'user:write', audit: 'update', conflict: lastAdministrator })
  unassignRole(
    @IdParam() id: string,
    @IdParam('role_id') roleId: string,
    @Query() where: UnassignRoleQuery,
  ): Promise<void> {
    return this.roles.unassign(id, roleId, where.organization_id);
  }
}
