import { isoInstant, sha256 } from '#platform';
import type { Archive } from '../archive/archive.entity.js';
import type { AuditEvent, AuditResident } from '../event/audit-event.entity.js';
import { timeOfId } from '../event/event-time.js';
import { joinWords, splitWords } from '../event/word-list.js';
import type { AuditKeys, Loss } from '../chain/audit-keys.js';
import type { PendingGroup, Seal } from '../chain/chain.entity.js';
import type { StoredEvents } from '../chain/chain.repository.js';
import { type Checkpoint, endOf, isSameSeal, startOf } from '../chain/checkpoint.js';
import { archiveContent, eventContent, pendingContent, sealContent, type Signature } from '../chain/signed-content.js';

export const MAX_FINDINGS = 100;

export interface Finding {
  /** The same damage always gets the same id. Changing the row again gives a new one. */
  id: string;
  text: string;
}

export const findingOf = (text: string, evidence: unknown = null): Finding => ({
  id: sha256(JSON.stringify([text, evidence])).slice(0, 32),
  text,
});

/** Stands for the faults that are too many to list. */
export const totalFinding = (faults: number): Finding =>
  findingOf(`The log has ${faults} faults in all. Only the first are listed.`);

/** Checks single rows, from the database or a file, and collects the findings. */
export class Inspection {
  readonly found: Finding[] = [];

  /**
   * @param faults The number of faults, including those found before a check was resumed.
   * @param isExcused Picks the findings that are neither counted nor kept.
   */
  constructor(
    private readonly keys: AuditKeys,
    public faults = 0,
    private readonly isExcused: (finding: Finding) => boolean = () => false,
  ) {}

  get findings(): string[] {
    return this.found.map(({ text }) => text);
  }

  checkGroup(group: PendingGroup): void {
    this.checkSignature(pendingContent(group), group, [`Pending group ${group.id}`, 'edited or forged'], () => false);
  }

  checkArchive(archive: Archive): void {
    const subject = [`The record of the archive from seal ${archive.first_position}`, 'edited or forged'] as const;
    this.checkSignature(archiveContent(archive), archive, subject, (loss) => archive.last_position <= loss.position);
  }

  /** Takes all the archive records, oldest first. */
  checkArchives(archives: Archive[]): void {
    let previous: Checkpoint | null = null;
    for (const archive of archives) {
      this.checkArchive(archive);
      if (!isSameSeal(previous, startOf(archive)))
        this.report(`The record of the archive from seal ${(previous?.position ?? 0) + 1} was removed.`);
      previous = endOf(archive);
    }
  }

  checkLink(seal: Seal, previous: Checkpoint | null): void {
    const expected = (previous?.position ?? 0) + 1;
    if (seal.position !== expected)
      return this.report(`Seal ${expected} is missing: the next one is ${seal.position}.`);
    const subject = [`Seal ${seal.position}`, 'edited or reordered'] as const;
    this.checkSignature(sealContent(seal, previous), seal, subject, (loss) => seal.position <= loss.position);
  }

  /** @param residents The index's rows for these events. An archive has none. */
  checkEvents(ids: string[], { events, residents }: { events: AuditEvent[]; residents?: AuditResident[] }): void {
    const misindexed = residents && misindexedAmong({ events, residents });
    this.checkPresence(ids, new Set(events.map(({ id }) => id)));
    for (const event of events) {
      const subject = [`Event ${event.id}`, 'edited or reordered'] as const;
      this.checkSignature(eventContent(event), event, subject, (loss) => timeOfId(event.id) <= loss.at);
      const listed = misindexed?.get(event.id);
      if (listed !== undefined) this.reportMisindexed(event.id, listed);
    }
  }

  reportMisindexed(id: string, listed: string): void {
    this.report(`Event ${id} and the index of its residents disagree.`, listed);
  }

  checkPresence(ids: string[], stored: { has(id: string): boolean }): void {
    for (const id of ids) if (!stored.has(id)) this.report(`Event ${id} ${around(timeOfId(id))} was removed.`);
  }

  reportUnchained(count: number, time: number): void {
    this.report(`${count} event(s) ${around(time)} are in no seal: added, or their seal was removed.`);
  }

  reportCut({ position, mac }: Checkpoint): void {
    this.report(`The chain does not reach the checkpoint at seal ${position}: its tail was cut.`, mac);
  }

  report(text: string, evidence?: unknown): void {
    const finding = findingOf(text, evidence);
    if (!this.isExcused(finding) && ++this.faults <= MAX_FINDINGS) this.found.push(finding);
  }

  /** @param precedes Whether the row is from before a loss, so that the lost key may have signed it. */
  private checkSignature(
    content: unknown[],
    row: Signature,
    [subject, harm]: readonly [string, string],
    precedes: (loss: Loss) => boolean,
  ): void {
    if (this.keys.vouchesFor(content, row)) return;
    const loss = this.keys.losses.get(row.key_id);
    if (loss && precedes(loss)) return;
    if (loss ?? this.keys.has(row.key_id)) return this.report(`${subject} was ${harm}.`, [content, row.mac]);
    const doubt = `is signed with key ${row.key_id}, which is not among the audit keys: add it, or this is forged.`;
    this.report(`${subject} ${doubt}`, [content, row.mac]);
  }
}

/** By event id, the residents that the index lists, where those are not the event's own. */
export function misindexedAmong({ events, residents }: StoredEvents): Map<string, string> {
  const indexed = new Map(events.map(({ id }) => [id, [] as string[]]));
  for (const { event_id, resident_id } of residents) indexed.get(event_id)?.push(resident_id);
  const misindexed = new Map<string, string>();
  for (const { id, resident_ids } of events) {
    const listed = joinWords(indexed.get(id)?.sort() ?? []);
    if (listed !== joinWords(splitWords(resident_ids).sort())) misindexed.set(id, listed);
  }
  return misindexed;
}

function around(time: number): string {
  return Number.isNaN(new Date(time).getTime()) ? 'of unknown time' : `of about ${isoInstant(time)}`;
}
