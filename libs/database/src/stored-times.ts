import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Log, Recurring, steadyTime } from '#platform';
import { Database } from './database.js';

/** The interval is shorter than an export waits before it reads, so every instance has passed its time by then. */
const EVERY_MILLISECONDS = 500;

/** Keeps `changeTime` ahead of the times that are stored, across a restart and among instances. */
@Injectable()
export class StoredTimes implements OnModuleInit, OnApplicationShutdown {
  private readonly queries: string[] = [];
  private readonly following: Recurring;

  constructor(
    private readonly database: Database,
    log: Log,
  ) {
    this.following = new Recurring('following the stored times', log, () => this.follow());
  }

  /** @param sql Selects one instant as `latest`, from the end of an index. */
  follows(sql: string): void {
    this.queries.push(sql);
  }

  async onModuleInit(): Promise<void> {
    await this.follow();
    this.following.start(EVERY_MILLISECONDS);
  }

  onApplicationShutdown(): Promise<void> {
    return this.following.stop();
  }

  private async follow(): Promise<void> {
    const rows = await this.database.select<{ latest: number | string | null }>({
      sql: this.queries.join(' UNION ALL '),
    });
    // One millisecond is added, because `_since` and `gt` leave out the instant that they name.
    for (const { latest } of rows) steadyTime.follow(Number(latest) + 1);
  }
}
