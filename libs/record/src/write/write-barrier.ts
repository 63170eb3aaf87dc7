import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, StoredTimes } from '#database';
import { changeTime } from '#platform';
import { WriteRules } from '../store/write-rules.js';

/** How long after a version got its time its transaction may still lack the lock that the barrier waits for. */
export const UNLOCKED_MILLISECONDS = 1000;

/** A version gets its time before it commits. This tells when all that got one up to some instant have committed. */
@Injectable()
export class WriteBarrier {
  constructor(
    private readonly rules: WriteRules,
    private readonly database: Database,
    times: StoredTimes,
  ) {
    times.follows('SELECT MAX(updated_at) AS latest FROM fhir_resource');
  }

  /** For a `/v2` change. It holds its row's lock by now, so it is too late for the lock that FHIR writes share. */
  holdForTwins(): Promise<void> {
    return this.database.lock('twins', 'shared');
  }

  /** Call it outside any transaction. */
  async pass(instant: number): Promise<void> {
    await sleep(Math.max(0, UNLOCKED_MILLISECONDS - Math.max(0, changeTime() - instant)));
    await this.database.transaction(() => this.rules.lockReferences('exclusive'));
    await this.database.transaction(() => this.database.lock('twins'));
  }
}
