import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, newId } from '#database';
import { RequestContext, isoInstant, SetupError } from '#platform';
import type { AuditKeys } from '../chain/audit-keys.js';
import type { Seal } from '../chain/chain.entity.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { type Checkpoint, endOf, isSameSeal, startOf } from '../chain/checkpoint.js';
import { eventIdsOf } from '../chain/event-ids.js';
import { Inspection, misindexedAmong } from '../verification/inspection.js';
import { archiveContent } from '../chain/signed-content.js';
import { isOpen, readFaults } from '../check/faults.js';
import { timeOfId } from '../event/event-time.js';
import { AuditWriter } from '../writing/audit.writer.js';
import { factsOfSystemWork } from '../writing/event-facts.js';
import { acknowledgedIds } from './acknowledged.js';
import { archivePath, type Line, syncFolder, writeLines } from './archive-file.js';
import type { Archive } from './archive.entity.js';
import { ArchiveRepository } from './archive.repository.js';
import { checkFile } from './check-file.js';

const EVENTS_PER_FILE = 100_000;
const EVENTS_PER_STEP = 250;
const SEALS_PER_QUERY = 200;

export interface ArchivedFile {
  path: string;
  archive: Archive;
  seals: Seal[];
}

/** The events to archive have an unacknowledged fault, so they stay in the database as evidence. */
export class NotArchived extends Error {
  constructor(readonly findings: string[]) {
    super(findings.join('\n'));
  }
}

/**
 * Moves the oldest seals to files. Each file is written, synced and read back; then its record is committed; only then
 * are its rows deleted. A run that was stopped between any two of those is finished by the next.
 */
export class Archiver {
  private readonly chain: ChainRepository;
  private readonly archives: ArchiveRepository;
  private readonly writer: AuditWriter;
  private acknowledged = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
    private readonly folder: string,
  ) {
    this.chain = new ChainRepository(database);
    this.archives = new ArchiveRepository(database);
    this.writer = new AuditWriter(this.chain, keys, database);
  }

  /** Yields each file once its rows are deleted. */
  async *run(asked: number): AsyncIterable<ArchivedFile> {
    // An open fault is an event too, and would be forgotten if it left the database.
    const { faults } = await readFaults(this.chain, this.keys);
    this.acknowledged = await acknowledgedIds(faults, this.chain, this.keys);
    const open = faults.filter(isOpen);
    const before = Math.min(asked, ...open.map(({ foundAt }) => foundAt));
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    for (;;) {
      const last = await this.chain.lastArchive();
      const filed = (await this.unfinished()) ?? (await this.fileNext(last, before));
      if (!filed && before < asked)
        throw new NotArchived(open.map(({ text }) => `Nobody has acknowledged this: ${text}`));
      if (!filed) return;
      await this.deleteRows(filed.seals);
      yield filed;
    }
  }

  private async unfinished(): Promise<ArchivedFile | undefined> {
    const [oldest] = await this.chain.sealsAfter(0, 1);
    const record = (await this.chain.archives()).find(
      ({ last_position }) => oldest && oldest.position <= last_position,
    );
    if (!oldest || !record) return undefined;
    const path = archivePath(this.folder, record.first_position);
    if (!existsSync(path))
      throw new SetupError(`An earlier run did not finish, and its file is needed first. There is no ${path}.`);
    // The acknowledgements of faults in the rows that are gone may have gone with them.
    const filed = await this.verified(path, oldest.position);
    if (filed.archive.mac !== record.mac)
      throw new NotArchived([`${path} is not the archive that the database records.`]);
    const inspection = new Inspection(this.keys);
    inspection.checkArchive(record);
    requireNoFaults(inspection);
    return { ...filed, seals: filed.seals.filter(({ position }) => position >= oldest.position) };
  }

  private async fileNext(last: Archive | null, before: number): Promise<ArchivedFile | undefined> {
    const path = archivePath(this.folder, (last?.last_position ?? 0) + 1);
    const inspection = this.inspection();
    if (last) inspection.checkArchive(last);
    requireNoFaults(inspection);
    if (existsSync(path)) return this.record(await this.adopted(path, last, before), last);

    const seals = await this.sealsToArchive(endOf(last), before);
    const archive = this.recordOf(seals, last);
    if (!archive) return undefined;
    const draft = `${path}.${newId()}.partial`;
    try {
      await writeLines(draft, this.lines(archive, seals, inspection));
      requireNoFaults(inspection);
      const filed = await this.record({ ...(await this.verified(draft)), path }, last, draft);
      const abandoned = (name: string): boolean => name.startsWith(basename(path)) && name.endsWith('.partial');
      for (const name of (await readdir(this.folder)).filter(abandoned))
        await rm(join(this.folder, name), { force: true });
      return filed;
    } catch (error) {
      // Rows that a concurrent run archived meanwhile were not removed by tampering.
      await this.requireStillLast(last);
      throw error;
    } finally {
      await rm(draft, { force: true });
    }
  }

  /** Takes over a file that has no record. It is never overwritten, as it may be the only copy of another log. */
  private async adopted(path: string, last: Archive | null, before: number): Promise<ArchivedFile> {
    const filed = await this.verified(path);
    const { archive, seals } = filed;
    const [end, following] = await this.chain.sealsAfter(archive.last_position - 1, 2);
    if (!isSameSeal(startOf(archive), endOf(last)) || !isSameSeal(end, endOf(archive)) || !following)
      throw new SetupError(`${path} exists, and is not of this log as it now stands. Use another folder.`);
    const latest = seals.findLast(({ sealed_at }) => sealed_at >= before);
    if (latest)
      throw new SetupError(`${path} exists, and reaches ${isoInstant(latest.sealed_at)}. Give a later --before.`);
    return filed;
  }

  /** The newest seal stays, because the sealer continues from it. */
  private async sealsToArchive(archived: Checkpoint | null, before: number): Promise<Seal[]> {
    const newest = (await this.chain.lastSeal())?.position ?? 0;
    const seals: Seal[] = [];
    for (let events = 0; ;) {
      const batch = await this.chain.sealsAfter((seals.at(-1) ?? archived)?.position ?? 0, SEALS_PER_QUERY);
      if (batch.length === 0) return seals;
      for (const seal of batch) {
        if (seal.position >= newest || seal.sealed_at >= before || events >= EVENTS_PER_FILE) return seals;
        seals.push(seal);
        events += eventIdsOf([seal]).length;
      }
    }
  }

  private recordOf(seals: Seal[], last: Archive | null): Archive | undefined {
    const end = seals.at(-1);
    if (!end) return undefined;
    const ids = eventIdsOf(seals);
    const record = {
      first_position: (last?.last_position ?? 0) + 1,
      last_position: end.position,
      previous_mac: last?.last_mac ?? null,
      last_mac: end.mac,
      events: ids.length,
      last_event_at: ids.reduce((latest, id) => Math.max(latest, timeOfId(id) || 0), last?.last_event_at ?? 0),
      archived_at: Date.now(),
    };
    return { ...record, ...this.keys.sign(archiveContent(record)) };
  }

  /** The rows are checked here too, as the file has the index of residents only where that is wrong. */
  private async *lines(archive: Archive, seals: Seal[], inspection: Inspection): AsyncIterable<Line[]> {
    yield [{ archive }];
    for (const step of stepsOf(seals)) {
      const stored = await this.chain.eventsWithResidents(eventIdsOf(step));
      inspection.checkEvents(eventIdsOf(step), stored);
      const misindexed = misindexedAmong(stored);
      const byId = new Map(stored.events.map((event) => [event.id, { event, indexed: misindexed.get(event.id) }]));
      yield step.flatMap((seal) => [{ seal }, ...eventIdsOf([seal]).flatMap((id) => byId.get(id) ?? [])]);
    }
  }

  /** A row with an acknowledged fault is archived as it is, so that verifying the file finds the same fault. */
  private inspection(): Inspection {
    return new Inspection(this.keys, 0, ({ id }) => this.acknowledged.has(id));
  }

  private async verified(path: string, fromSeal?: number): Promise<ArchivedFile> {
    const inspection = this.inspection();
    const { archive, seals } = await checkFile(path, inspection, fromSeal);
    if (!archive || inspection.faults > 0) throw new NotArchived(inspection.findings);
    return { path, archive, seals };
  }

  /** The file gets its name under the lock, so that two runs cannot replace each other's. */
  private async record(filed: ArchivedFile, last: Archive | null, draft?: string): Promise<ArchivedFile> {
    const { first_position, last_position, events } = filed.archive;
    const detail = `archived seals ${first_position} to ${last_position}, with ${events} events`;
    await this.database.transaction(async () => {
      await this.database.lock('audit-archive');
      await this.requireStillLast(last);
      if (draft && existsSync(filed.path)) throw new SetupError(`${filed.path} was made meanwhile. Run this again.`);
      if (draft) await rename(draft, filed.path);
      for (const folder of [this.folder, dirname(resolve(this.folder))]) await syncFolder(folder);
      await this.archives.add(filed.archive);
      const facts = factsOfSystemWork(new RequestContext(newId(), []), detail);
      this.writer.withChange({ ...facts, action: 'export', resource_type: 'audit' });
    });
    return filed;
  }

  private async requireStillLast(last: Archive | null): Promise<void> {
    if ((await this.chain.lastArchive())?.mac !== last?.mac)
      throw new SetupError('Another rai audit archive is running. This one stopped.');
  }

  /** The seals were read back from the file, so no row is deleted that the file does not hold. */
  private async deleteRows(seals: Seal[]): Promise<void> {
    for (const step of stepsOf(seals)) {
      const began = performance.now();
      await this.archives.remove(step[0]?.position ?? 0, step.at(-1)?.position ?? 0, eventIdsOf(step));
      // A server on the same SQLite file polls for the write lock, and must find it free.
      await sleep(performance.now() - began);
    }
  }
}

function requireNoFaults({ faults, findings }: Inspection): void {
  if (faults > 0) throw new NotArchived(findings);
}

/** Each step holds whole seals, so that the remaining log always verifies. */
function* stepsOf(seals: Seal[]): Iterable<Seal[]> {
  let step: Seal[] = [];
  let events = 0;
  for (const seal of seals) {
    step.push(seal);
    events += eventIdsOf([seal]).length;
    if (events < EVENTS_PER_STEP) continue;
    yield step;
    [step, events] = [[], 0];
  }
  if (step.length > 0) yield step;
}
