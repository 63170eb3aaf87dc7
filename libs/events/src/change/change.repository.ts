import { Injectable } from '@nestjs/common';
import { Database, Expiry } from '#database';
import { Change, Head } from './change.entity.js';

type Sequence = 'feed' | 'delivery';

@Injectable()
export class ChangeRepository {
  private readonly heads = this.database.repository(Head);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
  ) {
    expiry.sweeps(Change);
  }

  lock(): Promise<void> {
    return this.database.lock('relay');
  }

  async head(id: Sequence): Promise<number> {
    return (await this.heads.findOneBy({ id }))?.position ?? 0;
  }

  /** Reserves `count` positions and returns the first. The caller must hold the lock. */
  async reserve(id: Sequence, count: number): Promise<number> {
    if (count === 0) return 0;
    const last = await this.head(id);
    const head = { id, position: last + count };
    await (last === 0 ? this.heads.insert(head) : this.heads.replace(head));
    return last + 1;
  }

  async insert(changes: Change[]): Promise<void> {
    await this.database.repository(Change).insert(changes);
  }

  after(position: number, limit: number): Promise<Change[]> {
    const sql = 'SELECT * FROM change_event WHERE "position" > :position ORDER BY "position" ASC';
    return this.database.select({ sql, parameters: { position }, limit }, Change);
  }
}
