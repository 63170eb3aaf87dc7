import { Injectable } from '@nestjs/common';
import { Database, Expiry } from '#database';
import { Replay } from './replay.entity.js';

@Injectable()
export class ReplayRepository {
  constructor(
    private readonly database: Database,
    expiry: Expiry,
  ) {
    expiry.sweeps(Replay);
  }

  /** Waits for a request with the same key that is still running. */
  async findLocked(id: string): Promise<Replay | null> {
    await this.database.lock(`replay:${id}`);
    return this.database.findUnique(Replay, { id });
  }

  /** For an erasure: an answer that is kept holds what it showed. */
  async removeAbout(residentId: string, files: string[]): Promise<void> {
    // Ids hold no wildcard. SQL Server would take a `[` for one.
    for (const named of [`%"residentIds":%"${residentId}"%`, ...files.map((reference) => `%/${reference}/%`)]) {
      await this.database.run((manager) =>
        manager.createQueryBuilder().delete().from(Replay).where('answer LIKE :named', { named }).execute(),
      );
    }
  }

  insert(replay: Replay): Promise<void> {
    return this.database.insert(Replay, [replay]);
  }
}
