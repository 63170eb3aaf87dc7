import { Injectable } from '@nestjs/common';
import { Database, Expiry, ResidentHolders } from '#database';
import { Replay } from './replay.entity.js';

@Injectable()
export class ReplayRepository {
  private readonly replays = this.database.repository(Replay);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
    holders: ResidentHolders,
  ) {
    expiry.sweeps(Replay);
    holders.onErasure(({ id }, erased) => this.removeAbout(id, erased));
  }

  /** Waits for a request with the same key that is still running. */
  async findLocked(id: string): Promise<Replay | null> {
    await this.database.lock(`replay:${id}`);
    return this.replays.findOneBy({ id });
  }

  /** Deletes the stored responses about an erased resident, because they hold that resident's data. */
  private async removeAbout(residentId: string, erased: string[]): Promise<void> {
    const files = erased.filter((reference) => reference.startsWith('Binary/'));
    // Ids hold no wildcard. SQL Server would take a `[` for one.
    for (const named of [`%"residentIds":%"${residentId}"%`, ...files.map((reference) => `%/${reference}/%`)]) {
      await this.replays.createQueryBuilder().delete().where('answer LIKE :named', { named }).execute();
    }
  }

  async insert(replay: Replay): Promise<void> {
    await this.replays.insert(replay);
  }
}
