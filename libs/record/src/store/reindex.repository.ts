import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Database } from '#database';
import { ReindexTask, StoredResource } from './record.entity.js';

@Injectable()
export class ReindexRepository {
  private readonly reindexTasks = this.database.repository(ReindexTask);

  constructor(private readonly database: Database) {}

  lock(): Promise<void> {
    return this.database.lock('reindex');
  }

  async request(types: readonly string[]): Promise<void> {
    await this.reindexTasks.delete({ id: In(types) });
    await this.reindexTasks.insert(types.map((id) => ({ id, after_key: 0 })));
  }

  async nextTask(): Promise<ReindexTask | undefined> {
    return (await this.reindexTasks.find({ order: { id: 'ASC' }, take: 1 }))[0];
  }

  nextResources(task: ReindexTask, limit: number): Promise<Pick<StoredResource, 'resource_key' | 'reference'>[]> {
    const sql =
      'SELECT resource_key, reference FROM fhir_resource WHERE type = :id AND resource_key > :after_key ORDER BY resource_key ASC';
    return this.database.select({ sql, parameters: task, limit }, StoredResource);
  }

  async advance({ id }: ReindexTask, after_key: number | undefined): Promise<void> {
    if (after_key === undefined) await this.reindexTasks.delete({ id });
    else await this.reindexTasks.replace({ id, after_key });
  }
}
