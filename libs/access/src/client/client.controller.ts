import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation, PageQuery } from '#http';
import { ClientDto, CreateClientDto, NewSecretDto, UpdateClientDto } from './client.dto.js';
import { ClientService } from './client.service.js';

const conflict = 'A client cannot narrow, disable or delete itself.';

@ApiTags('client')
@Controller('v2')
export class ClientController {
  constructor(private readonly clients: ClientService) {}

  @Post('client')
  @Operation({
    summary: 'Enrol a client',
    description: 'Keep `client_secret`: it is shown once, and an idempotent replay leaves it out.',
    scope: 'client:write',
    audit: 'create',
    returns: ClientDto,
    secrets: ['client_secret'],
  })
  create(@Body() client: CreateClientDto): Promise<ClientDto> {
    return this.clients.create(client);
  }

  @Get('clients')
  @Operation({ summary: 'List clients', scope: 'client:read', audit: 'search', returns: [ClientDto] })
  list(@Query() page: PageQuery): Promise<Page<ClientDto>> {
    return this.clients.list(page);
  }

  @Get('client/:id')
  @Operation({ summary: 'Read a client', scope: 'client:read', audit: 'read', returns: ClientDto })
  get(@IdParam() id: string): Promise<ClientDto> {
    return this.clients.get(id);
  }

  @Put('client/:id')
  @Operation({ summary: 'Update a client', scope: 'client:write', audit: 'update', returns: ClientDto, conflict })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateClientDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<ClientDto> {
    return this.clients.update(id, changes, expected);
  }

  @Post('client/:id/secret')
  @Operation({
    summary: "Replace a client's secret, with an overlap",
    scope: 'client:write',
    audit: 'update',
    returns: ClientDto,
    secrets: ['client_secret'],
    conflict: 'The client does not authenticate with a secret.',
  })
  rotateSecret(
    @IdParam() id: string,
    @Body() overlap: NewSecretDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<ClientDto> {
    return this.clients.rotateSecret(id, overlap, expected);
  }

  @Delete('client/:id')
  @Operation({ summary: 'Delete a client and end its tokens', scope: 'client:write', audit: 'delete', conflict })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.clients.remove(id, expected);
  }
}
