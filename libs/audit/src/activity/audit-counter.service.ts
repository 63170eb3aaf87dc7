import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { Log, Recurring } from '#platform';
import { ChainRepository } from '../chain/chain.repository.js';
import { eventIdsOf } from '../chain/event-ids.js';
import { talliesOf } from './tallies.js';
import { TallyRepository } from './tally.repository.js';

const EVERY_MILLISECONDS = 2000;
const SEALS_PER_STEP = 50;
const PAUSE_MILLISECONDS = 10;

/** Follows the chain and counts its events, so that neither writers nor the sealer share a counter. */
@Injectable()
export class AuditCounterService implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly tallying: Recurring;
  private isStopping = false;

  constructor(
    private readonly chain: ChainRepository,
    private readonly tallies: TallyRepository,
    log: Log,
  ) {
    this.tallying = new Recurring('counting audit events', log, () => this.catchUp());
  }

  onApplicationBootstrap(): void {
    this.tallying.start(EVERY_MILLISECONDS);
  }

  onApplicationShutdown(): Promise<void> {
    this.isStopping = true;
    return this.tallying.stop();
  }

  private async catchUp(): Promise<void> {
    while (!this.isStopping) {
      const from = await this.tallies.lastSeal();
      const seals = await this.chain.sealsAfter(from, SEALS_PER_STEP);
      const last = seals.at(-1);
      if (!last) return;
      await this.tallies.add(talliesOf(await this.tallies.eventsAmong(eventIdsOf(seals))), from, last.position);
      if (seals.length < SEALS_PER_STEP) return;
      await sleep(PAUSE_MILLISECONDS);
    }
  }
}
