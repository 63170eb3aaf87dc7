import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, MAX_LOCK_DELAY_MILLISECONDS, StoredTimes } from '#database';
import { changeTime } from '#platform';
import { WriteRules } from '../store/write-rules.js';

/** A version gets its time before it commits. This waits until all versions up to an instant have committed. */
@Injectable()
export class WriteBarrier {
  constructor(
    private readonly rules: WriteRules,
    private readonly database: Database,
    times: StoredTimes,
  ) {
    times.follows('SELECT MAX(updated_at) AS latest FROM fhir_resource');
  }

  /** A `/v2` change takes this lock. It already holds its row's lock, so it is too late for the references lock. */
  holdForTwins(): Promise<void> {
    return this.database.lock('twins', 'shared');
  }

  /** Call it outside any transaction. */
  async pass(instant: number): Promise<void> {
    // A write that locks optimistically may have its time before it has the lock.
    await sleep(Math.max(0, MAX_LOCK_DELAY_MILLISECONDS - Math.max(0, changeTime() - instant)));
    await this.database.transaction(() => this.rules.lockReferences('exclusive'));
    await this.database.transaction(() => this.database.lock('twins'));
  }
}
