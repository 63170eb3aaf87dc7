import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database } from '#database';
import { addCounts, type Counts, keyOf, type TalliedEvent } from './tallies.js';
import { AuditTally, AuditTallyHead } from './tally.entity.js';

/** The periods of one length, from `from` up to but excluding `before`. */
export interface Periods {
  grain: number;
  from: number;
  before: number;
}

type BucketCounts = Counts & { bucket: number };

const HEAD = { id: 1 };
const HEAD_BUCKET = -1;

@Injectable()
export class TallyRepository {
  private readonly auditTallyHeads = this.database.repository(AuditTallyHead);
  private readonly auditTallies = this.database.repository(AuditTally);

  constructor(private readonly database: Database) {}

  async lastSeal(): Promise<number> {
    return (await this.auditTallyHeads.findOneBy(HEAD))?.last_seal ?? 0;
  }

  async eventsAmong(ids: string[]): Promise<TalliedEvent[]> {
    const events: TalliedEvent[] = [];
    for (const part of chunks(ids)) {
      const rows = await this.database.select<Omit<TalliedEvent, 'occurred_at'> & { occurred_at: string | number }>({
        sql: 'SELECT occurred_at, client_id, action, outcome, alert FROM audit_event WHERE id IN (:...part)',
        parameters: { part },
      });
      events.push(...rows.map((row) => ({ ...row, occurred_at: Number(row.occurred_at) })));
      await yieldToRequests();
    }
    return events;
  }

  /** Adds the tallies of the seals after `from` and up to `to`, unless another instance already has. */
  add(tallies: AuditTally[], from: number, to: number): Promise<void> {
    return this.database.transaction(async () => {
      const { affected } = await this.auditTallyHeads.update({ ...HEAD, last_seal: from }, { last_seal: to });
      if (affected === 1) for (const part of chunks(tallies, 200)) await this.merge(part);
    });
  }

  /** Sums by bucket, and the last seal that they include. One statement reads both, so they agree. */
  async sums(
    series: string,
    periods: Periods[],
    origin: number,
    interval: number,
  ): Promise<{ buckets: BucketCounts[]; lastSeal: number }> {
    const parts = periods.map(
      (_, index) =>
        `SELECT (starts_at - CAST(:origin AS bigint)) / CAST(:interval AS bigint) AS bucket, total, denied, failed, alerts ` +
        `FROM audit_tally WHERE series = :series AND grain = :grain${index} ` +
        `AND starts_at >= :from${index} AND starts_at < :before${index}`,
    );
    const bounds = periods.flatMap((part, index) =>
      Object.entries(part).map(([name, value]): [string, unknown] => [name + String(index), value]),
    );
    const sums = ['total', 'denied', 'failed', 'alerts'].map((name) => `SUM(CAST(${name} AS bigint)) AS ${name}`);
    const rows = await this.database.select<Record<keyof BucketCounts, string>>({
      sql:
        `SELECT bucket, ${sums.join(', ')} FROM (${parts.join(' UNION ALL ')}) tallied GROUP BY bucket ` +
        `UNION ALL SELECT ${HEAD_BUCKET}, last_seal, 0, 0, 0 FROM audit_tally_head`,
      parameters: { series, origin, interval, ...Object.fromEntries(bounds) },
    });
    const all = rows.map((row) => ({
      bucket: Number(row.bucket),
      total: Number(row.total),
      denied: Number(row.denied),
      failed: Number(row.failed),
      alerts: Number(row.alerts),
    }));
    return {
      buckets: all.filter(({ bucket }) => bucket !== HEAD_BUCKET),
      lastSeal: all.find(({ bucket }) => bucket === HEAD_BUCKET)?.total ?? 0,
    };
  }

  private async merge(tallies: AuditTally[]): Promise<void> {
    const where = {
      series: In([...new Set(tallies.map(({ series }) => series))]),
      grain: In([...new Set(tallies.map(({ grain }) => grain))]),
      starts_at: In([...new Set(tallies.map(({ starts_at }) => starts_at))]),
    };
    const stored = await this.auditTallies.findBy(where);
    const byKey = new Map(stored.map((tally) => [keyOf(tally), tally]));
    for (const tally of tallies) {
      const sum = byKey.get(keyOf(tally));
      if (!sum) continue;
      addCounts(sum, tally);
      await this.auditTallies.replace(sum);
    }
    await this.auditTallies.insert(tallies.filter((tally) => !byKey.has(keyOf(tally))));
  }
}
