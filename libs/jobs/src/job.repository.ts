import { Injectable } from '@nestjs/common';
import { type FindOptionsWhere, In, IsNull, LessThanOrEqual, Not } from 'typeorm';
import { Database, Expiry, type Page, pageById, type PageRequest, StoredTimes } from '#database';
import { Job } from './job.entity.js';

export type JobCriteria = Partial<Pick<Job, 'owner' | 'status'>> & { kinds: string[] };

@Injectable()
export class JobRepository {
  private readonly jobs = this.database.repository(Job);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
    times: StoredTimes,
  ) {
    // An export gives its job's time to the caller, for the next `_since`.
    times.follows('SELECT MAX(created_at) AS latest FROM job');
    expiry.sweeps(Job);
  }

  find(id: string): Promise<Job | null> {
    return this.jobs.findOneBy({ id });
  }

  newestFirst({ kinds, owner, status }: JobCriteria, page: PageRequest): Promise<Page<Job>> {
    const where = { kind: In(kinds), ...(owner !== undefined && { owner }), ...(status && { status }) };
    return pageById(this.jobs.createQueryBuilder('listed').where(where), page, 'DESC');
  }

  countUnfinished(owner: string, kind: string): Promise<number> {
    return this.jobs.countBy({ owner, kind, run_at: Not(IsNull()) });
  }

  /** The condition on `run_at` lets its index skip the jobs that have ended. */
  async countAllUnfinished(): Promise<(Pick<Job, 'kind' | 'status'> & { total: number })[]> {
    const rows = await this.database.select<Pick<Job, 'kind' | 'status'> & { total: number | string }>({
      sql: 'SELECT kind, status, COUNT(*) AS total FROM job WHERE run_at >= 0 GROUP BY kind, status',
    });
    return rows.map((row) => ({ ...row, total: Number(row.total) }));
  }

  /** For each kind, the time since which a job has been due without being run. */
  async dueSince(): Promise<Map<string, number>> {
    const rows = await this.database.select<{ kind: string; since: number | string }>({
      sql: 'SELECT kind, MIN(run_at) AS since FROM job WHERE run_at <= :now GROUP BY kind',
      parameters: { now: Date.now() },
    });
    return new Map(rows.map(({ kind, since }) => [kind, Number(since)]));
  }

  due(kinds: string[], limit: number): Promise<Pick<Job, 'id' | 'kind'>[]> {
    const where = { run_at: LessThanOrEqual(Date.now()), kind: In(kinds) };
    return this.jobs.find({
      select: { id: true, kind: true },
      where,
      order: { run_at: 'ASC', id: 'ASC' },
      take: limit,
    });
  }

  queueInsert(job: Job): void {
    this.jobs.queueInsert([job]);
  }

  /** This is one conditional UPDATE, so exactly one of several runners gets the job. */
  claim({ id, attempts }: Job, changes: Partial<Job>): Promise<boolean> {
    return this.changeWhere({ id, attempts, run_at: LessThanOrEqual(Date.now()) }, changes);
  }

  /** Tells whether the run still held the job. */
  changeIfHeld({ id, claim }: Job, changes: Partial<Job>): Promise<boolean> {
    return this.changeWhere({ id, claim: String(claim) }, changes);
  }

  change(id: string, changes: Partial<Job>): Promise<boolean> {
    return this.changeWhere({ id, status: Not('cancelled' as const) }, changes);
  }

  async removeIfHeld({ id, claim }: Job): Promise<void> {
    await this.jobs.delete({ id, claim: String(claim) });
  }

  private async changeWhere(where: FindOptionsWhere<Job>, changes: Partial<Job>): Promise<boolean> {
    const { affected } = await this.jobs.update(where, changes as object);
    return affected === 1;
  }
}
