import { Body, Controller, Delete, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Page } from '#database';
import { IdParam, Operation } from '#http';
import { ApiKeyDto, ApiKeyQuery, CreateApiKeyDto } from './api-key.dto.js';
import { ApiKeyService } from './api-key.service.js';

@ApiTags('client')
@Controller('v2')
export class ApiKeyController {
  constructor(private readonly keys: ApiKeyService) {}

  @Post('api-key')
  @Operation({
    summary: 'Make an API key for a client',
    scope: 'client:write',
    audit: 'create',
    returns: ApiKeyDto,
    secrets: ['key'],
  })
  create(@Body() key: CreateApiKeyDto): Promise<ApiKeyDto> {
    return this.keys.create(key);
  }

  @Get('api-keys')
  @Operation({ summary: 'List API keys', scope: 'client:read', audit: 'search', returns: [ApiKeyDto] })
  list(@Query() query: ApiKeyQuery): Promise<Page<ApiKeyDto>> {
    return this.keys.list(query);
  }

  @Get('api-key/:id')
  @Operation({ summary: 'Read an API key', scope: 'client:read', audit: 'read', returns: ApiKeyDto })
  get(@IdParam() id: string): Promise<ApiKeyDto> {
    return this.keys.get(id);
  }

  @Delete('api-key/:id')
  @Operation({ summary: 'Revoke an API key', scope: 'client:write', audit: 'delete' })
  remove(@IdParam() id: string): Promise<void> {
    return this.keys.remove(id);
  }
}
