import { Body, Controller, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Operation } from '#http';
import { AcknowledgeDto, ChainDto, FindingsDto } from './chain.dto.js';
import { ChainService } from './chain.service.js';

@ApiTags('audit')
@Controller('v2')
export class ChainController {
  constructor(private readonly chain: ChainService) {}

  @Get('audit-chain')
  @Operation({
    summary: "Read the head of the log's chain, and what its checks have found",
    description:
      'It gives the verdict of the last full check, and itself checks the newest 100 seals or 1,000 events. ' +
      'A role that is limited to an organization gets 403.',
    scope: 'audit:read',
    audit: 'read',
    returns: ChainDto,
  })
  status(): Promise<ChainDto> {
    return this.chain.status();
  }

  @Post('audit-chain/verify')
  @Operation({
    summary: 'Start a check of the whole log',
    description: 'Read `GET /v2/audit-chain` until `is_verifying` is false. It keeps the verdict.',
    scope: 'audit:read',
    audit: 'validate',
    status: 202,
    returns: ChainDto,
  })
  verify(): Promise<ChainDto> {
    return this.chain.verify();
  }

  @Post('audit-chain/acknowledge')
  @Operation({
    summary: 'Record that faults of the log have been seen',
    description: 'They stay listed and their events stay marked, but they no longer show in `/health`.',
    scope: 'audit:write',
    audit: 'update',
    strictBody: true,
    returns: FindingsDto,
  })
  acknowledge(@Body() acknowledgement: AcknowledgeDto): Promise<FindingsDto> {
    return this.chain.acknowledge(acknowledgement);
  }
}
