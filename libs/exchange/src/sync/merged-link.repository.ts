import { Injectable } from '@nestjs/common';
import { ResidentTwin } from '#care';
import { Database, ResidentHolders } from '#platform';
import { Cursor, Link } from './sync.entity.js';

/** Makes every source's links follow a merge. An erasure leaves them, or the next run would bring the resident back. */
@Injectable()
export class MergedLinkRepository {
  constructor(
    private readonly twin: ResidentTwin,
    private readonly database: Database,
    holders: ResidentHolders,
  ) {
    holders.all.push({ erase: () => Promise.resolve(), move: (from, to) => this.move(from, to) });
  }

  private async move(from: string, to: string): Promise<void> {
    const { reference: retired } = await this.twin.referenceTo(from);
    const { reference: local } = await this.twin.referenceTo(to);
    const links = await this.database.findAmong(Link, 'local', [retired, local]);
    for (const link of links.filter((one) => one.local === retired)) {
      await this.database.update(Link, { ...link, local, merged_at: link.merged_at ?? Date.now() });
      if (!links.some((one) => one.local === local && one.source === link.source)) await this.pushAgain(link.source);
    }
  }

  /** The survivor's assessments were passed over while the source did not know them. */
  private async pushAgain(source: string): Promise<void> {
    await this.database.run((manager) => manager.update(Cursor, { id: `${source} push` }, { since: 0 }));
  }
}
