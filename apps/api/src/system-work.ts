import type { INestApplication } from '@nestjs/common';
import { AuditWriter, type EventFacts, factsOfSystemWork } from '#audit';
import { Database, newId } from '#database';
import { RequestContext, Caller } from '#platform';

/** Runs the server's own work in one transaction. Work that returns a result has changed something, and is audited. */
export function runAsSystem<T>(
  app: INestApplication,
  name: string,
  work: () => Promise<T | undefined>,
  about?: Pick<EventFacts, 'action' | 'resource_type'>,
): Promise<T | undefined> {
  const context = new RequestContext(newId(), []);
  context.caller = Caller.system;
  return context.run(() =>
    app.get(Database).transaction(async () => {
      const result = await work();
      const { resourceId, changedFields } = context.audit;
      const details = about && { ...about, resource_id: resourceId, changed_fields: [...changedFields].join(' ') };
      if (result !== undefined) app.get(AuditWriter).withChange({ ...factsOfSystemWork(context, name), ...details });
      return result;
    }),
  );
}
