import type { Database } from '#database';
import { sha256 } from '#platform';
import { Cursor, DELETED, Link } from './sync.entity.js';

const MAX_REMOTE = 110;

/** Stores the links and cursors of one source. */
export class SyncRepository {
  private readonly links = this.database.repository(Link);
  private readonly cursors = this.database.repository(Cursor);
  private readonly source: string;

  constructor(
    private readonly database: Database,
    url: string,
  ) {
    this.source = sha256(url);
  }

  /** Two runs for one source take turns. */
  lock(): Promise<void> {
    return this.database.lock(`sync:${this.source}`);
  }

  link(remote: string): Promise<Link | null> {
    return this.links.findOneBy({ id: sha256(`${this.source} ${remote}`) });
  }

  /** Returns the resource's own links first, and then those from merges, the latest first. */
  async linksTo(local: string): Promise<Link[]> {
    const links = await this.links.findBy({ source: this.source, local });
    const rankOf = ({ merged_at }: Link): number => merged_at ?? Number.MAX_SAFE_INTEGER;
    return links.sort((a, b) => rankOf(b) - rankOf(a));
  }

  /** Returns the links of one type that have a local counterpart, or had one until the source deleted them. */
  ofType(type: string): Promise<Link[]> {
    const sql =
      'SELECT * FROM sync_link WHERE source = :source AND remote LIKE :prefix AND ("local" IS NOT NULL OR digest = :deleted)';
    return this.database.select(
      { sql, parameters: { source: this.source, prefix: `${type}/%`, deleted: DELETED } },
      Link,
    );
  }

  pending(after: string, limit: number): Promise<Link[]> {
    const sql = 'SELECT * FROM sync_link WHERE source = :source AND is_pending = :yes AND id > :after ORDER BY id ASC';
    return this.database.select({ sql, parameters: { source: this.source, yes: true, after }, limit }, Link);
  }

  async save(
    remote: string,
    changes: Partial<Pick<Link, 'local' | 'digest' | 'elements' | 'is_pending' | 'merged_at'>>,
  ): Promise<void> {
    const before = await this.link(remote);
    const blank = {
      id: sha256(`${this.source} ${remote}`),
      source: this.source,
      remote: remote.slice(0, MAX_REMOTE).toWellFormed(),
      long_remote: remote.length > MAX_REMOTE ? remote : null,
      local: null,
      digest: null,
      elements: null,
      is_pending: false,
      merged_at: null,
      merged_from: null,
    };
    await (before ? this.links.replace({ ...before, ...changes }) : this.links.insert({ ...blank, ...changes }));
  }

  async cursor(name: string): Promise<number | undefined> {
    return (await this.cursors.findOneBy({ id: `${this.source} ${name}` }))?.since;
  }

  advance(name: string, since: number): Promise<void> {
    const cursor = { id: `${this.source} ${name}`, since };
    return this.database.transaction(async () => {
      await this.lock();
      await ((await this.cursor(name)) === undefined ? this.cursors.insert(cursor) : this.cursors.replace(cursor));
    });
  }
}
