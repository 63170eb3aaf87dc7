import { Body, Controller, Delete, Get, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { ExpectedVersions, Page } from '#database';
import { IdParam, IfMatch, Operation, PageQuery } from '#http';
import { CreateSenderDto, SenderDto, UpdateSenderDto } from './sender.dto.js';
import { SenderService } from './sender.service.js';

const writes = {
  scope: 'hl7-sender:write',
  returns: SenderDto,
  conflict: "The client or an address is another sender's.",
};

@ApiTags('hl7')
@Controller('v2')
export class SenderController {
  constructor(private readonly senders: SenderService) {}

  @Post('hl7-sender')
  @Operation({ ...writes, summary: 'Add a sender of HL7 v2', audit: 'create' })
  create(@Body() sender: CreateSenderDto): Promise<SenderDto> {
    return this.senders.create(sender);
  }

  @Get('hl7-senders')
  @Operation({ summary: 'List senders', scope: 'hl7-sender:read', audit: 'search', returns: [SenderDto] })
  list(@Query() query: PageQuery): Promise<Page<SenderDto>> {
    return this.senders.list(query);
  }

  @Get('hl7-sender/:id')
  @Operation({ summary: 'Read a sender', scope: 'hl7-sender:read', audit: 'read', returns: SenderDto })
  get(@IdParam() id: string): Promise<SenderDto> {
    return this.senders.get(id);
  }

  @Put('hl7-sender/:id')
  @Operation({ ...writes, summary: 'Update a sender', audit: 'update' })
  update(
    @IdParam() id: string,
    @Body() changes: UpdateSenderDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<SenderDto> {
    return this.senders.update(id, changes, expected);
  }

  @Delete('hl7-sender/:id')
  @Operation({ summary: 'Delete a sender', scope: 'hl7-sender:write', audit: 'delete' })
  remove(@IdParam() id: string, @IfMatch() expected: ExpectedVersions): Promise<void> {
    return this.senders.remove(id, expected);
  }
}
