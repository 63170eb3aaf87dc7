import type { Database } from '#database';
import { SetupError } from '#platform';
import { archivePath } from '../archive/archive-file.js';
import { checkArchiveFolder, type ArchiveFolder, sizeOf } from '../archive/archive-verification.js';
import type { Archive } from '../archive/archive.entity.js';
import type { AuditKeys } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { type Checkpoint, endOf, isSameSeal } from '../chain/checkpoint.js';
import { Inspection } from './inspection.js';
import { LogWalk, startAfter } from './log-walk.js';
import type { Verdict } from './verdict.js';

export type { Verdict };

/** One pass over the whole log. It is safe while servers write, and its memory does not grow with the events. */
export class Verification {
  private readonly verdict: Omit<Verdict, 'faults' | 'findings'> = { events: 0, seals: 0, notes: [], head: null };
  private readonly chain: ChainRepository;
  private readonly inspection: Inspection;
  /** Seals known from outside the database that have not been found in the chain yet. */
  private awaited: Checkpoint[] = [];

  constructor(
    database: Database,
    private readonly keys: AuditKeys,
  ) {
    this.chain = new ChainRepository(database);
    this.inspection = new Inspection(keys);
  }

  async run(checkpoint?: Checkpoint, files?: ArchiveFolder): Promise<Verdict> {
    const progress = await this.chain.archivingProgress();
    const archives = await this.chain.archives();
    this.awaited = checkpoint ? [checkpoint] : [];
    this.inspection.checkArchives(archives);
    for (const archive of archives) this.reach(endOf(archive));
    if (files) await this.checkFiles(files, archives, checkpoint);
    await this.checkLive(endOf(archives.at(-1)));

    const unread = archives.filter(({ first_position }) => !files || first_position < files.fromSeal);
    const holder = unread.find(({ last_position }) => checkpoint && checkpoint.position <= last_position);
    const isUndecided = holder && checkpoint !== undefined && checkpoint.position < holder.last_position;
    for (const seal of this.awaited.filter((one) => !(isUndecided && one === checkpoint)))
      this.inspection.reportCut(seal);
    const { faults, findings } = this.inspection;
    if (faults > 0 && progress !== (await this.chain.archivingProgress()))
      throw new SetupError('Events were archived during the check. Run it again once rai audit archive has ended.');
    if (faults === 0 && isUndecided)
      throw new SetupError(
        `The checkpoint is in ${archivePath('', holder.first_position)}. Give its folder with --archive.`,
      );
    if (unread.length > 0) {
      const { events, seals } = sizeOf(unread);
      this.verdict.notes.push(
        `Seals 1 to ${seals} are archived. The files of their ${events} events were not checked.`,
      );
    }
    for (const [id, { position }] of this.keys.losses)
      this.verdict.notes.push(`Key ${id} is lost, so what it signed up to seal ${position} was not verified.`);
    return { ...this.verdict, faults, findings };
  }

  private async checkFiles(files: ArchiveFolder, records: Archive[], checkpoint?: Checkpoint): Promise<void> {
    const { archives, holdsCheckpoint } = await checkArchiveFolder(files, this.inspection, checkpoint);
    const recorded = new Map(records.map((record) => [record.first_position, record]));
    const filed = new Map(archives.map((archive) => [archive.first_position, archive]));
    const lastFiled = archives.at(-1)?.first_position ?? files.fromSeal - 1;
    for (const { first_position, mac } of records) {
      const file = filed.get(first_position);
      const path = archivePath(files.folder, first_position);
      if (file && file.mac !== mac) this.inspection.report(`${path} is not the archive that the database records.`);
      if (first_position > lastFiled) this.inspection.report(`${path} is missing.`);
    }
    if (holdsCheckpoint) this.reach(checkpoint);
    // A crash or a restore can leave a file whose seals are still in the database. They must be the same ones.
    this.awaited.push(...archives.flatMap((file) => (recorded.has(file.first_position) ? [] : (endOf(file) ?? []))));
    Object.assign(this.verdict, sizeOf(archives.filter(({ first_position }) => recorded.has(first_position))));
  }

  private async checkLive(archived: Checkpoint | null): Promise<void> {
    const progress = startAfter(archived);
    await new LogWalk(this.chain, this.inspection, progress).run(archived, (seal) => this.reach(seal));
    this.verdict.events += progress.events;
    this.verdict.seals += progress.seals;
    this.verdict.head = progress.head;
    if (progress.leftOver > 0)
      this.verdict.notes.push(
        `${progress.leftOver} archived events are still in the database. Run rai audit archive again.`,
      );
  }

  private reach(seal: Checkpoint | null | undefined): void {
    this.awaited = this.awaited.filter((awaited) => !isSameSeal(awaited, seal));
  }
}
