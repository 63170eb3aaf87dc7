import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { Database } from '#database';
import { Log, Recurring } from '#platform';
import { joinWords } from '../event/word-list.js';
import { AuditKeys } from './audit-keys.js';
import type { PendingGroup, Seal } from './chain.entity.js';
import { ChainRepository } from './chain.repository.js';
import { formatCheckpoint } from './checkpoint.js';
import { pendingContent, sealContent } from './signed-content.js';

const SEAL_EVERY_MILLISECONDS = 1000;
const ANNOUNCE_EVERY_MILLISECONDS = 60_000;
export const GROUPS_PER_SEAL = 500;

export function nextSeal(previous: Seal | null, groups: PendingGroup[], keys: AuditKeys): Seal {
  const link = {
    position: (previous?.position ?? 0) + 1,
    sealed_at: Date.now(),
    event_ids: joinWords(groups.map(({ event_ids }) => event_ids)),
  };
  return { ...link, ...keys.sign(sealContent(link, previous)) };
}

/** Chains committed events in the background, so that writers never wait for the chain's head or for each other. */
@Injectable()
export class SealService implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly sealing: Recurring;
  private unannounced: Seal | undefined;
  private announcedAt = 0;

  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
    private readonly database: Database,
    private readonly log: Log,
  ) {
    this.sealing = new Recurring('sealing the audit log', log, () => this.sealAll());
  }

  onApplicationBootstrap(): void {
    this.sealing.start(SEAL_EVERY_MILLISECONDS);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.sealing.stop();
    this.announcedAt = 0;
    await this.sealing.runNow();
  }

  private async sealAll(): Promise<void> {
    let after = (await this.chain.pendingAfter('', 1)).length > 0 ? '' : undefined;
    while (after !== undefined) {
      const from: string = after;
      after = await this.database.transaction(() => this.sealNext(from));
      await yieldToRequests();
    }
    this.announce();
  }

  /** Returns the id to continue from, if more groups may be waiting. */
  private async sealNext(after: string): Promise<string | undefined> {
    await this.chain.lock();
    const waiting = await this.chain.pendingAfter(after, GROUPS_PER_SEAL);
    // Sealing an unsigned group would let someone drop the chain and have the server rebuild it without an event.
    const groups = waiting.filter((group) => this.keys.vouchesFor(pendingContent(group), group));
    if (groups.length > 0) {
      const seal = nextSeal(await this.chain.lastSeal(), groups, this.keys);
      await this.chain.seal(seal, groups);
      this.database.afterCommit(() => (this.unannounced = seal));
    }
    return waiting.length === GROUPS_PER_SEAL ? waiting.at(-1)?.id : undefined;
  }

  /** A site that ships its application log thereby keeps checkpoints out of a database administrator's reach. */
  private announce(): void {
    if (!this.unannounced || Date.now() - this.announcedAt < ANNOUNCE_EVERY_MILLISECONDS) return;
    this.log.info('audit checkpoint', { checkpoint: formatCheckpoint(this.unannounced) });
    this.unannounced = undefined;
    this.announcedAt = Date.now();
  }
}
