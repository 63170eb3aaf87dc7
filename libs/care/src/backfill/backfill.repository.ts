import { Injectable } from '@nestjs/common';
import { Database, type EntityClass, Stored } from '#platform';
import { Resident } from '../resident/resident.entity.js';
import { BackfillTask } from './backfill.entity.js';

@Injectable()
export class BackfillRepository {
  constructor(private readonly database: Database) {}

  lock(): Promise<void> {
    return this.database.lock('backfill');
  }

  find(id: string): Promise<BackfillTask | null> {
    return this.database.findUnique(BackfillTask, { id });
  }

  /** Those who may have died or been merged away. */
  nextResidents(after_id: string, limit: number): Promise<Resident[]> {
    const sql =
      "SELECT * FROM resident WHERE id > :after_id AND deleted_at IS NULL AND (deceased = :yes OR (nni IS NULL AND identifiers = '[]')) ORDER BY id ASC";
    return this.database.select({ sql, parameters: { after_id, yes: true }, limit }, Resident);
  }

  /** The row says what it said before, so it gets no new version. */
  fill<Row extends Stored>(entity: EntityClass<Row>, row: Row): Promise<void> {
    return this.database.update(entity, row);
  }

  advance(task: BackfillTask, after_id: string): Promise<void> {
    return this.database.update(BackfillTask, { ...task, after_id });
  }

  async finish({ id }: BackfillTask): Promise<void> {
    await this.database.run((manager) => manager.delete(BackfillTask, { id }));
  }
}
