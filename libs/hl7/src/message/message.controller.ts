import { Body, Controller, Delete, Get, Post, Query } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import { producing, EXAMPLE_MESSAGE, HL7_TYPE } from '#convert';
import type { Page } from '#database';
import { HttpResponse, IdParam, Operation, type RawBody } from '#http';
import { MAX_INPUT_BYTES } from '#mapper';
import { caller, requestContext } from '#platform';
import { FeedService } from '../feed/feed.service.js';
import { MessageDto, MessageQuery } from './message.dto.js';
import { MessageService } from './message.service.js';

const EXAMPLE_ACK = 'MSH|^~\\&|RAI||EHR|EXAMPLE|20260301060001+0000||ACK^A01^ACK|1|P|2.5.1\nMSA|AA|TEST-1';

@ApiTags('hl7')
@Controller('v2')
export class MessageController {
  constructor(
    private readonly feed: FeedService,
    private readonly messages: MessageService,
  ) {}

  @Post('hl7')
  @ApiResponse({ status: 200, content: { [HL7_TYPE]: { schema: { type: 'string' }, example: EXAMPLE_ACK } } })
  @Operation({
    summary: 'Send an HL7 v2 message or batch',
    description:
      'The answer is its ACK, with status 200 whatever its code. It is empty if MSH-15 and MSH-16 ask for none.',
    scope: 'hl7:write',
    audit: 'receive',
    returns: 'described',
    ...producing(HL7_TYPE),
    bytes: { type: HL7_TYPE, limit: MAX_INPUT_BYTES, example: EXAMPLE_MESSAGE },
  })
  async receive(@Body() { bytes, charset }: RawBody): Promise<HttpResponse> {
    const { acks } = await this.feed.receive({ grant: caller().storedGrant, ip: requestContext().ip, charset }, bytes);
    // An HTTP response holds one ACK, and the last one says the most.
    return new HttpResponse(200, acks.at(-1) ?? '', { 'content-type': `${HL7_TYPE}; charset=utf-8` });
  }

  @Get('hl7-messages')
  @Operation({
    summary: 'List received messages, oldest first',
    scope: 'hl7-message:read',
    audit: 'search',
    returns: [MessageDto],
  })
  list(@Query() query: MessageQuery): Promise<Page<MessageDto>> {
    return this.messages.list(query);
  }

  @Get('hl7-message/:id')
  @Operation({ summary: 'Read a received message', scope: 'hl7-message:read', audit: 'read', returns: MessageDto })
  get(@IdParam() id: string): Promise<MessageDto> {
    return this.messages.get(id);
  }

  @Post('hl7-message/:id/replay')
  @Operation({
    summary: 'Try a failed or skipped message again',
    scope: 'hl7-message:write',
    audit: 'receive',
    returns: MessageDto,
    conflict: 'It has been accepted, or its text was not kept.',
  })
  replay(@IdParam() id: string): Promise<MessageDto> {
    return this.messages.replay(id, requestContext().ip);
  }

  @Delete('hl7-message/:id')
  @Operation({ summary: 'Delete a received message', scope: 'hl7-message:write', audit: 'delete' })
  remove(@IdParam() id: string): Promise<void> {
    return this.messages.remove(id);
  }
}
