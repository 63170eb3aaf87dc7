import { Injectable } from '@nestjs/common';
import type { Archive } from '../archive/archive.entity.js';
import { AuditKeys } from './audit-keys.js';
import type { Seal } from './chain.entity.js';
import { ChainRepository } from './chain.repository.js';
import { type Checkpoint, endOf } from './checkpoint.js';
import { eventIdsOf } from './event-ids.js';
import { Inspection } from '../verification/inspection.js';

const MAX_CHECKED = { seals: 100, events: 1000, groups: 2000, newestEvents: 200 };
const SEALS_PER_QUERY = 20;

export interface RecentCheck {
  inspection: Inspection;
  /** The seals that were checked, oldest first. */
  seals: Seal[];
  head: Seal | null;
  archive: Archive | null;
  unsealedEvents: number;
}

/** Verifies the newest end of the chain, at a cost that does not grow with the log. */
@Injectable()
export class RecentCheckService {
  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
  ) {}

  async run(): Promise<RecentCheck> {
    for (;;) {
      const archiving = await this.chain.archivingProgress();
      const newest = await this.check(await this.chain.lastArchive());
      // Rows that were archived during the check were not removed by tampering, so the check is repeated.
      if (newest.inspection.faults === 0 || archiving === (await this.chain.archivingProgress())) return newest;
    }
  }

  private async check(archive: Archive | null): Promise<RecentCheck> {
    const inspection = new Inspection(this.keys);
    const newest = await this.chain.newestEventIds(MAX_CHECKED.newestEvents);
    const groups = await this.chain.pendingAfter('', MAX_CHECKED.groups);
    const head = await this.chain.lastSeal();
    const { seals, earlier } = await this.newestSeals(head, archive?.last_position ?? 0);

    if (archive) inspection.checkArchive(archive);
    if (archive && seals.length === 0) inspection.report(`Seal ${archive.last_position + 1} is missing.`);
    for (const group of groups) inspection.checkGroup(group);
    let previous: Checkpoint | null = earlier ?? endOf(archive);
    for (const seal of seals) {
      inspection.checkLink(seal, previous);
      previous = seal;
    }
    const sealed = new Set(eventIdsOf(seals));
    // An inserted event is in no seal, so only its MAC reveals it.
    const ids = [...sealed, ...newest.filter((id) => !sealed.has(id))];
    inspection.checkEvents(ids, await this.chain.eventsWithResidents(ids));
    const unsealedEvents = eventIdsOf(groups).filter((id) => !sealed.has(id)).length;
    return { inspection, seals, head, archive, unsealedEvents };
  }

  /** Returns the seals oldest first, always with the head. `earlier` is the one before them, unless archived. */
  private async newestSeals(head: Seal | null, archivedTo: number): Promise<{ seals: Seal[]; earlier?: Seal }> {
    const seals: Seal[] = [];
    let events = 0;
    for (let batch = head ? [head] : []; batch.length > 0;) {
      for (const seal of batch) {
        if (seal.position <= archivedTo) return { seals };
        events += eventIdsOf([seal]).length;
        const isFull = seals.length === MAX_CHECKED.seals || events > MAX_CHECKED.events;
        if (isFull && seal !== head) return { seals, earlier: seal };
        seals.unshift(seal);
      }
      batch = await this.chain.sealsBefore(seals[0]?.position ?? 0, SEALS_PER_QUERY);
    }
    return { seals };
  }
}
