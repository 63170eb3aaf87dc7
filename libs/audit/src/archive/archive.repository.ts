import { Between } from 'typeorm';
import { Database, newId } from '#database';
import { Seal } from '../chain/chain.entity.js';
import { AuditEvent, AuditResident } from '../event/audit-event.entity.js';
import { Archive, Permit } from './archive.entity.js';

/** The only code that takes anything out of the log. */
export class ArchiveRepository {
  constructor(private readonly database: Database) {}

  async add(archive: Archive): Promise<void> {
    await this.database.repository(Archive).insert(archive);
  }

  /** Deletes a run of seals together with their events. */
  remove(firstPosition: number, lastPosition: number, eventIds: string[]): Promise<void> {
    return this.database.transaction(async () => {
      const permit = { id: newId() };
      await this.database.repository(Permit).insert(permit);
      await this.database.repository(AuditResident).deleteAmong('event_id', eventIds);
      await this.database.repository(AuditEvent).deleteAmong('id', eventIds);
      await this.database.repository(Seal).delete({ position: Between(firstPosition, lastPosition) });
      await this.database.repository(Permit).delete(permit);
    });
  }
}
