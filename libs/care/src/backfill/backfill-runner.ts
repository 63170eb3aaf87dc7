import { Injectable } from '@nestjs/common';
import { AuditWriter, factsOfSystemWork } from '#audit';
import { Database, newId } from '#database';
import { RequestContext, Caller, requestContext, auditContext } from '#platform';
import { BackfillRepository } from './backfill.repository.js';

/** Does one batch, and gives the place to go on from, or nothing at the end. The first place is empty. */
type Step = (after: string) => Promise<string | undefined>;

/** Does the work that a migration has left, in small transactions, which resume after a crash. */
@Injectable()
export class BackfillRunner {
  constructor(
    private readonly tasks: BackfillRepository,
    private readonly audit: AuditWriter,
    private readonly database: Database,
  ) {}

  /** @param resource_type For the audit event of a batch that concerns any resident. */
  async finish(id: string, resource_type: string, step: Step): Promise<void> {
    while (await this.tasks.find(id)) {
      const call = new RequestContext(newId(), []);
      call.caller = Caller.system;
      await call.run(() => this.database.transaction(() => this.nextBatch(id, resource_type, step)));
    }
  }

  private async nextBatch(id: string, resource_type: string, step: Step): Promise<void> {
    await this.tasks.lock();
    const task = await this.tasks.find(id);
    if (!task) return;
    const next = await step(task.after_id);
    if (auditContext().residentIds.size > 0)
      this.audit.withChange({
        ...factsOfSystemWork(requestContext(), 'upgrade'),
        action: 'update',
        resource_type,
      });
    await (next ? this.tasks.advance(task, next) : this.tasks.finish(task));
  }
}
