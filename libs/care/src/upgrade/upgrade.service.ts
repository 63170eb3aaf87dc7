import { Injectable } from '@nestjs/common';
import { AuditWriter, factsOfSystemWork } from '#audit';
import { Database, newId } from '#database';
import { RequestContext, Caller, requestContext, auditContext } from '#platform';
import { UpgradeRepository } from './upgrade.repository.js';

/** Runs one batch, and returns the next cursor, or undefined at the end. The first cursor is empty. */
type Step = (after: string) => Promise<string | undefined>;

/**
 * Runs the jobs that a migration queued with `queueUpgrades`, in small transactions that resume after a crash.
 * They finish before the server listens, as a write to a resident who is not yet upgraded would lose a date of death.
 */
@Injectable()
export class UpgradeService {
  constructor(
    private readonly repository: UpgradeRepository,
    private readonly audit: AuditWriter,
    private readonly database: Database,
  ) {}

  /** @param resource_type The type in the audit event of a batch that concerns any resident. */
  async finish(id: string, resource_type: string, step: Step): Promise<void> {
    while (await this.repository.find(id)) {
      const context = new RequestContext(newId(), []);
      context.caller = Caller.system;
      await context.run(() => this.database.transaction(() => this.nextBatch(id, resource_type, step)));
    }
  }

  private async nextBatch(id: string, resource_type: string, step: Step): Promise<void> {
    await this.repository.lock();
    const job = await this.repository.find(id);
    if (!job) return;
    const next = await step(job.state.after ?? '');
    if (auditContext().residentIds.size > 0)
      this.audit.withChange({
        ...factsOfSystemWork(requestContext(), 'upgrade'),
        action: 'update',
        resource_type,
      });
    await (next ? this.repository.advance(job, next) : this.repository.finish(job));
  }
}
