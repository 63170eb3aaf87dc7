import { Injectable } from '@nestjs/common';
import { In, IsNull, LessThan, Not } from 'typeorm';
import { Database, Expiry, type Page, pageById, type PageRequest } from '#database';
import { Metrics } from '#platform';
import { Delivery } from './delivery.entity.js';
import { dueNow } from './schedule.js';

/** A delivery can be sent if it is due and no earlier one about its subject is pending. */
const SENDABLE =
  'waiting.due_at <= :now AND (SELECT COUNT(*) FROM delivery earlier WHERE earlier.hook_id = waiting.hook_id ' +
  `AND earlier.subject = waiting.subject AND earlier.status = 'pending' AND earlier."position" < waiting."position") = 0`;

@Injectable()
export class DeliveryRepository {
  private readonly deliveries = this.database.repository(Delivery);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
    metrics: Metrics,
  ) {
    expiry.sweeps(Delivery);
    metrics.gauge({ name: 'rai_deliveries_pending', help: 'Events not yet delivered to a receiver.' }, () =>
      this.countPending(),
    );
  }

  find(id: string): Promise<Delivery | null> {
    return this.deliveries.findOneBy({ id });
  }

  newestFirst(
    hook_id: string,
    { status, ...page }: PageRequest & Partial<Pick<Delivery, 'status'>>,
  ): Promise<Page<Delivery>> {
    const where = { hook_id, ...(status && { status }) };
    return pageById(this.deliveries.createQueryBuilder('listed').where(where), page, 'DESC');
  }

  sendable(hookId: string, limit: number): Promise<Delivery[]> {
    const sql = `SELECT * FROM delivery waiting WHERE waiting.hook_id = :hookId AND ${SENDABLE} ORDER BY due_at ASC, "position" ASC`;
    return this.database.select({ sql, parameters: { hookId, now: Date.now() }, limit }, Delivery);
  }

  /** Returns the ids of the hooks that have something to send, and no job to send it. */
  async hooksWithoutJob(): Promise<string[]> {
    const rows = await this.database.select<{ id: string }>({
      // The OR makes the query planner stop at each hook's first delivery, instead of joining them all.
      sql:
        'SELECT id FROM hook WHERE deleted_at IS NULL AND active = :active AND id NOT IN (SELECT id FROM job WHERE run_at IS NOT NULL) ' +
        `AND (EXISTS (SELECT 1 FROM delivery waiting WHERE waiting.hook_id = hook.id AND ${SENDABLE}) OR hook.version < 0)`,
      parameters: { now: Date.now(), active: true },
    });
    return rows.map(({ id }) => id);
  }

  /** Counts hook by hook, so that the index skips the finished deliveries. */
  private async countPending(): Promise<number> {
    const ofHooks = this.database.sql.among('hook_id', 'SELECT id FROM hook WHERE deleted_at IS NULL');
    const [row] = await this.database.select<{ total: number | string }>({
      sql: `SELECT COUNT(*) AS total FROM delivery WHERE ${ofHooks} AND due_at >= 0`,
    });
    return Number(row?.total);
  }

  async insert(deliveries: Delivery[]): Promise<void> {
    await this.deliveries.insert(deliveries);
  }

  /** Records an attempt. If it is to be retried, the subject's later deliveries are put off too, to spare scans. */
  async settle({ id, hook_id, subject }: Delivery, changes: Partial<Delivery>): Promise<void> {
    await this.deliveries.update({ id, status: 'pending' }, changes);
    const { due_at } = changes;
    if (due_at) await this.deliveries.update({ hook_id, subject, status: 'pending' }, { due_at });
  }

  /** Fails the hook's pending deliveries or, with `before`, those whose retry period had ended by then. */
  async giveUp(hook_id: string, error: string, before = Number.MAX_SAFE_INTEGER): Promise<void> {
    const where = { hook_id, due_at: Not(IsNull()), give_up_at: LessThan(before) };
    await this.deliveries.update(where, { status: 'failed', due_at: null, outcome: { status: null, error } });
  }

  /** Makes the given deliveries, or all failed ones, due again, and returns their number. */
  async replay(hook_id: string, ids?: string[]): Promise<number> {
    const where = ids ? { hook_id, id: In(ids) } : { hook_id, status: 'failed' as const };
    return (await this.deliveries.update(where, dueNow())).affected ?? 0;
  }

  async makePendingDue(hook_id: string): Promise<number> {
    const where = { hook_id, due_at: Not(IsNull()) };
    return (await this.deliveries.update(where, { due_at: Date.now() })).affected ?? 0;
  }
}
