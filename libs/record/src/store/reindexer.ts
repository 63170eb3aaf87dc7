import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database } from '#database';
import { WriteRules } from './write-rules.js';
import { ContentRepository } from './content.repository.js';
import { RecordRepository } from './record.repository.js';
import { ReindexRepository } from './reindex.repository.js';
import { Versioning } from './versioning.js';
import { isLive } from './versions.js';

const BATCH = 200;

/** Rebuilds index rows in small transactions, so it is safe beside writers and resumes after a crash. */
@Injectable()
export class Reindexer implements OnApplicationBootstrap {
  constructor(
    private readonly tasks: ReindexRepository,
    private readonly record: RecordRepository,
    private readonly contents: ContentRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
    private readonly database: Database,
  ) {}

  /** Reindexing left by a migration or an interrupted command is finished before the server listens. */
  async onApplicationBootstrap(): Promise<void> {
    await this.finish();
  }

  async request(types: readonly string[]): Promise<void> {
    if (types.length === 0) return;
    await this.tasks.lock();
    await this.tasks.request(types);
  }

  /** Returns the number of resources indexed. */
  async finish(): Promise<number> {
    let total = 0;
    while (await this.tasks.nextTask()) total += await this.database.transaction(() => this.nextBatch());
    return total;
  }

  private async nextBatch(): Promise<number> {
    await this.tasks.lock();
    const task = await this.tasks.nextTask();
    if (!task) return 0;
    const batch = await this.tasks.nextResources(task, BATCH);
    const keys = batch.map(({ resource_key }) => resource_key);
    await this.rules.lock(batch.map(({ reference }) => reference));
    await this.record.dropIndex(keys);
    let indexed = 0;
    for await (const part of this.contents.currentInParts(keys)) {
      const rows = part.filter(isLive);
      this.record.queueIndex(rows.map((row) => this.versioning.indexOf(row)));
      indexed += rows.length;
    }
    await this.tasks.advance(task, keys[BATCH - 1]);
    return indexed;
  }
}
