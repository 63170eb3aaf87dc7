import { Between, In } from 'typeorm';
import { chunks, Database, newId } from '#database';
import { Seal } from '../chain/chain.entity.js';
import { AuditEvent, AuditResident } from '../event/audit-event.entity.js';
import { Archive, Permit } from './archive.entity.js';

/** The only code that takes anything out of the log. */
export class ArchiveRepository {
  constructor(private readonly database: Database) {}

  add(archive: Archive): Promise<void> {
    return this.database.insert(Archive, [archive]);
  }

  /** Deletes a run of seals together with their events. */
  remove(firstPosition: number, lastPosition: number, eventIds: string[]): Promise<void> {
    return this.database.transaction(async () => {
      const permit = { id: newId() };
      await this.database.insert(Permit, [permit]);
      await this.database.run(async (manager) => {
        for (const part of chunks(eventIds)) {
          await manager.delete(AuditResident, { event_id: In(part) });
          await manager.delete(AuditEvent, { id: In(part) });
        }
        await manager.delete(Seal, { position: Between(firstPosition, lastPosition) });
        await manager.delete(Permit, permit);
      });
    });
  }
}
