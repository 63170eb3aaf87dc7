import type { INestApplication } from '@nestjs/common';
import { AuditWriter, type EventFacts, factsOfSystemWork } from '#audit';
import { Database, newId } from '#database';
import { RequestContext, Caller } from '#platform';

/** Does the server's own work in one transaction. If it gives a result, it changed something and is audited. */
export function runAsSystem<T>(
  app: INestApplication,
  name: string,
  work: () => Promise<T | undefined>,
  about?: Pick<EventFacts, 'action' | 'resource_type'>,
): Promise<T | undefined> {
  const call = new RequestContext(newId(), []);
  call.caller = Caller.system;
  return call.run(() =>
    app.get(Database).transaction(async () => {
      const result = await work();
      const { resourceId, changedFields } = call.audit;
      const particulars = about && { ...about, resource_id: resourceId, changed_fields: [...changedFields].join(' ') };
      if (result !== undefined) app.get(AuditWriter).withChange({ ...factsOfSystemWork(call, name), ...particulars });
      return result;
    }),
  );
}
