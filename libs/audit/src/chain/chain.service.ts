import { Injectable } from '@nestjs/common';
import { isoInstant, auditContext } from '#platform';
import { ChainMonitorService } from '../check/chain-monitor.service.js';
import { FaultLogService } from '../check/fault-log.service.js';
import { eventIdIn, type Fault, isOpen } from '../check/faults.js';
import { FullCheckService } from '../check/full-check.service.js';
import { AuditKeys } from './audit-keys.js';
import type { AcknowledgeDto, ChainDto, FindingDto, FindingsDto } from './chain.dto.js';
import { formatCheckpoint } from './checkpoint.js';
import { MAX_FINDINGS } from '../verification/inspection.js';
import { RecentCheckService } from './recent-check.service.js';
import { requireWholeLog } from './whole-log.js';

const MAX_SHOWN = 2 * MAX_FINDINGS;

/** Reports the chain's status, from the last full check and a fresh check of the newest seals. */
@Injectable()
export class ChainService {
  private checking: Promise<ChainDto> | undefined;

  constructor(
    private readonly newest: RecentCheckService,
    private readonly full: FullCheckService,
    private readonly watch: ChainMonitorService,
    private readonly faults: FaultLogService,
    private readonly keys: AuditKeys,
  ) {}

  /** Overlapping requests share one check. */
  status(): Promise<ChainDto> {
    requireWholeLog();
    return (this.checking ??= this.describe().finally(() => (this.checking = undefined)));
  }

  async verify(): Promise<ChainDto> {
    requireWholeLog();
    await this.full.request();
    // A status check that began earlier would miss this request, so it must not be shared.
    await this.checking;
    return this.status();
  }

  async acknowledge({ fault_ids, reason }: AcknowledgeDto): Promise<FindingsDto> {
    requireWholeLog('audit:write');
    auditContext().purpose = reason;
    return { findings: shown(await this.faults.acknowledge(fault_ids, reason)) };
  }

  private async describe(): Promise<ChainDto> {
    // The state is read first, as a check stores its faults before its verdict.
    const { pass, last, isWanted = false } = (await this.full.read()).state;
    const { inspection, seals, head, archive, unsealedEvents } = await this.newest.run();
    const faults = await this.watch.look(inspection);
    const open = [
      ...this.keys.awaited.map((id) => `This instance cannot verify the log. Give it key ${id} in RAI_AUDIT_KEY.`),
      ...faults.filter(isOpen).map(({ text }) => text),
    ];
    const from = seals[0]?.position ?? null;
    const joinsLast = from !== null && last?.head && last.head.position >= from - 1;
    const lostTo = [...this.keys.losses.values()].map(({ position }) => position);
    return {
      status: open.length > 0 ? 'broken' : faults.length > 0 ? 'acknowledged' : 'intact',
      position: head?.position ?? null,
      sealed_at: head && isoInstant(head.sealed_at),
      checkpoint: head && formatCheckpoint(head),
      unsealed_events: unsealedEvents,
      checked_from: joinsLast ? Math.min(from, Math.max(last.from, (archive?.last_position ?? 0) + 1)) : from,
      checked_to: seals.at(-1)?.position ?? null,
      verified_at: last ? isoInstant(last.startedAt) : null,
      verified_to: last?.head?.position ?? null,
      verified_events: last?.events ?? null,
      is_verifying: isWanted || pass?.isRequested === true,
      unverifiable_to: lostTo.length > 0 ? Math.max(...lostTo) : null,
      faults: open.slice(0, MAX_FINDINGS),
      findings: shown(faults),
      archived_to: archive?.last_position ?? null,
      archived_until: archive && isoInstant(archive.last_event_at),
    };
  }
}

/** Lists the open faults first, and then the newest of the others. */
function shown(faults: Fault[]): FindingDto[] {
  const ordered = [...faults.filter(isOpen), ...faults.filter((fault) => !isOpen(fault)).reverse()];
  return ordered.slice(0, MAX_SHOWN).map((fault) => {
    const { id, text, foundAt, acknowledgement } = fault;
    return {
      id,
      text,
      event_id: eventIdIn(fault) ?? null,
      found_at: isoInstant(foundAt),
      acknowledged_at: acknowledgement ? isoInstant(acknowledgement.at) : null,
      user_id: acknowledgement?.userId ?? null,
      client_id: acknowledgement?.clientId ?? null,
      reason: acknowledgement?.reason ?? null,
    };
  });
}
