import { Injectable, type OnApplicationBootstrap, type BeforeApplicationShutdown } from '@nestjs/common';
import { Log, Recurring } from '#platform';
import { AuditKeys, KeyGivenUp } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { type Checkpoint, isSameSeal } from '../chain/checkpoint.js';
import { Inspection } from '../verification/inspection.js';
import { KeyRegisterService } from '../key/key-register.service.js';
import { FaultLogService } from './fault-log.service.js';
import type { Fault } from './faults.js';

const EVERY_MILLISECONDS = 2000;
/** Within this time a running instance has read the key register, and committed what it signed earlier. */
export const KEY_NOTICE_MILLISECONDS = 3 * EVERY_MILLISECONDS;

/** Keeps the chain's head in memory, where no database change can undo it, and polls the faults. */
@Injectable()
export class ChainMonitorService implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private seen: Checkpoint | null = null;
  private hasToldOfLoss = false;
  private readonly watching: Recurring;

  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
    private readonly register: KeyRegisterService,
    private readonly faults: FaultLogService,
    private readonly log: Log,
  ) {
    this.watching = new Recurring('watching the audit log', log, () => this.look());
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.look();
    this.watching.start(EVERY_MILLISECONDS);
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.watching.stop();
  }

  /** Stores an inspection's findings, and reports a cut tail. Returns all the faults. */
  async look(inspection = new Inspection(this.keys)): Promise<Fault[]> {
    const { seen } = this;
    await this.register.refresh(this.keys);
    if (this.keys.isGivenUp && !this.hasToldOfLoss) this.log.error(new KeyGivenUp().message, undefined);
    this.hasToldOfLoss = this.keys.isGivenUp;
    const head = await this.chain.lastSeal();
    if (!isSameSeal(seen, head)) await this.checkReaches(seen, inspection);
    const faults = await this.faults.record(inspection.found);
    this.seen = head && { position: head.position, mac: head.mac };
    return faults;
  }

  async checkReaches(checkpoint: Checkpoint | null | undefined, inspection: Inspection): Promise<void> {
    if (!checkpoint) return;
    const [seal] = await this.chain.sealsAfter(checkpoint.position - 1, 1);
    if (isSameSeal(seal, checkpoint)) return;
    if (((await this.chain.lastArchive())?.last_position ?? 0) < checkpoint.position) inspection.reportCut(checkpoint);
  }
}
