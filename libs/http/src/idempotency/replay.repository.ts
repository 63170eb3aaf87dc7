import { Injectable } from '@nestjs/common';
import { Database, Expiry } from '#database';
import { Replay } from './replay.entity.js';

@Injectable()
export class ReplayRepository {
  private readonly replays = this.database.repository(Replay);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
  ) {
    expiry.sweeps(Replay);
  }

  /** Waits for a request with the same key that is still running. */
  async findLocked(id: string): Promise<Replay | null> {
    await this.database.lock(`replay:${id}`);
    return this.replays.findOneBy({ id });
  }

  /** For an erasure: an answer that is kept holds what it showed. */
  async removeAbout(residentId: string, files: string[]): Promise<void> {
    // Ids hold no wildcard. SQL Server would take a `[` for one.
    for (const named of [`%"residentIds":%"${residentId}"%`, ...files.map((reference) => `%/${reference}/%`)]) {
      await this.replays.createQueryBuilder().delete().where('answer LIKE :named', { named }).execute();
    }
  }

  async insert(replay: Replay): Promise<void> {
    await this.replays.insert(replay);
  }
}
