import { Body, Controller, Delete, Get, Post, Query } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import { type ExpectedVersions, Page } from '#database';
import { HttpResponse, IdParam, IfMatch, Operation, PageQuery } from '#http';
import { CaseDto, TransferDto } from '../case/case.dto.js';
import { AcceptanceDto, TransferOfferDto, UndoDto } from './transfer.dto.js';
import { TransferService } from './transfer.service.js';

const STATUSES = { repeated: 200, transferred: 201, offered: 202 };
const changes = { scope: 'case:write', audit: 'update', returns: CaseDto, strictBody: true } as const;

@ApiTags('case')
@Controller('v2')
export class TransferController {
  constructor(private readonly transfers: TransferService) {}

  @Post('case/:id/transfer')
  @ApiResponse({ status: 200, description: 'The transfer had been made already. This is its new case.', type: CaseDto })
  @ApiResponse({
    status: 202,
    description: 'It is offered. This is the old case, with `transfer_offer`.',
    type: CaseDto,
  })
  @Operation({
    ...changes,
    summary: 'Transfer a resident, or offer a transfer',
    description:
      'It ends this case and gives the next, which carries on the assessment schedule. ' +
      'If you may not write in the other organization, it is offered to them.',
    status: 201,
    conflict: 'The case has ended, the date lies outside it or in the future, or the resident has a case there.',
  })
  async transfer(
    @IdParam() id: string,
    @Body() transfer: TransferDto,
    @IfMatch() expected: ExpectedVersions,
  ): Promise<HttpResponse<CaseDto>> {
    const { outcome, stay } = await this.transfers.transfer(id, transfer, expected);
    return new HttpResponse(STATUSES[outcome], stay);
  }

  @Get('transfer-offers')
  @Operation({
    summary: 'List the transfers that wait to be accepted',
    description: 'Those to or from your organizations. The `id` of each is that of its case.',
    scope: ['case:read', 'resident:read'],
    audit: 'search',
    returns: [TransferOfferDto],
  })
  offers(@Query() page: PageQuery): Promise<Page<TransferOfferDto>> {
    return this.transfers.offers(page);
  }

  @Post('case/:id/transfer/accept')
  @Operation({
    ...changes,
    summary: 'Accept a transfer',
    status: 201,
    conflict: 'None is on offer, or it can no longer be made.',
  })
  accept(@IdParam() id: string, @Body() acceptance: AcceptanceDto): Promise<CaseDto> {
    return this.transfers.accept(id, acceptance);
  }

  @Delete('case/:id/transfer')
  @Operation({
    summary: 'Withdraw or decline the offer of a transfer',
    scope: 'case:write',
    audit: 'update',
    conflict: 'None is on offer.',
  })
  dismiss(@IdParam() id: string): Promise<void> {
    return this.transfers.dismiss(id);
  }

  @Post('case/:id/transfer/undo')
  @Operation({
    ...changes,
    summary: 'Undo a transfer',
    description: 'The case that the transfer ended goes on, and gets all that was recorded in the next one.',
    conflict: 'No transfer ended the case, or the resident has been transferred again.',
  })
  undo(@IdParam() id: string, @Body() { reason }: UndoDto, @IfMatch() expected: ExpectedVersions): Promise<CaseDto> {
    return this.transfers.undo(id, reason, expected);
  }
}
