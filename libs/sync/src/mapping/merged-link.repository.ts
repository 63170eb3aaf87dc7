import { Injectable } from '@nestjs/common';
import { ResidentLookupService, ResidentTwin } from '#care';
import { Database, type HeldRow, type HeldRows, ResidentHolders, type RowMove } from '#database';
import { Cursor, Link } from '../run/sync.entity.js';

/** Makes every source's links follow a merge and an unmerge. */
@Injectable()
export class MergedLinkRepository implements HeldRows {
  private readonly links = this.database.repository(Link);

  constructor(
    private readonly twin: ResidentTwin,
    private readonly residents: ResidentLookupService,
    private readonly database: Database,
    holders: ResidentHolders,
  ) {
    holders.register({ name: 'sync_links', rows: this });
  }

  async of(residentId: string): Promise<HeldRow[]> {
    return (await this.linksTo(residentId)).map(({ id }) => ({ id }));
  }

  async move(rows: RowMove[], from: string, to: string): Promise<void> {
    const { reference: local } = await this.twin.referenceTo(to);
    const theirs = await this.linksTo(to);
    // The source of an unmerge is still retired while its rows come back.
    const isComingBack = await this.residents.isMergedInto(to, from);
    const ids = rows.map(({ id }) => id);
    for (const link of await this.links.findAmong('id', ids)) {
      await this.links.replace({ ...(isComingBack ? unmerged(link, to) : merged(link, from)), local });
      if (!theirs.some(({ source }) => source === link.source)) await this.pushAgain(link.source);
    }
  }

  /** The links are kept, or the next run would bring the resident back. */
  erase(): Promise<void> {
    return Promise.resolve();
  }

  private async linksTo(residentId: string): Promise<Link[]> {
    return this.links.findAmong('local', [(await this.twin.referenceTo(residentId)).reference]);
  }

  /** Restarts the push, as the survivor's assessments were skipped while the source did not know the survivor. */
  private async pushAgain(source: string): Promise<void> {
    await this.database.repository(Cursor).update({ id: `${source} push` }, { since: 0 });
  }
}

function merged(link: Link, from: string): Link {
  return link.merged_at === null ? { ...link, merged_at: Date.now(), merged_from: from } : link;
}

/** A link that returns to its own resident is pulled again, as the source's changes were skipped meanwhile. */
function unmerged(link: Link, to: string): Link {
  const isOwn = link.merged_from === to || link.elements === null;
  return isOwn ? { ...link, merged_at: null, merged_from: null, digest: null, is_pending: true } : link;
}
