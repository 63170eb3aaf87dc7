import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { In, LessThan } from 'typeorm';
import { Log, Recurring } from '#platform';
import { Database } from './database.js';
import type { EntityClass } from './table.js';

type Expiring = EntityClass<{ id: string; expires_at: number }>;

const BATCH = 500;
const EVERY_MILLISECONDS = 600_000;

/** Removes rows past their `expires_at`, at start and then every ten minutes. */
@Injectable()
export class Expiry implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly entities = new Map<Expiring, number>();
  private readonly sweeping: Recurring;

  constructor(
    private readonly database: Database,
    log: Log,
  ) {
    this.sweeping = new Recurring('removing expired rows', log, () => this.sweep());
  }

  /** @param batch How many rows to delete at a time. Use fewer for large rows. */
  sweeps(entity: Expiring, batch = BATCH): void {
    this.entities.set(entity, batch);
  }

  onApplicationBootstrap(): void {
    this.sweeping.start(EVERY_MILLISECONDS);
    void this.sweeping.runNow();
  }

  onApplicationShutdown(): Promise<void> {
    return this.sweeping.stop();
  }

  private async sweep(): Promise<void> {
    for (const [entity, batch] of this.entities) {
      while ((await this.removeBatch(entity, batch)) === batch) await yieldToRequests();
    }
  }

  private async removeBatch(entity: Expiring, take: number): Promise<number> {
    const where = { expires_at: LessThan(Date.now()) };
    const rows = await this.database.repository(entity).find({
      select: { id: true },
      where,
      order: { expires_at: 'ASC' },
      take,
    });
    if (rows.length > 0) await this.database.repository(entity).delete({ ...where, id: In(rows.map(({ id }) => id)) });
    return rows.length;
  }
}
