import type { Seal } from '../chain/chain.entity.js';
import { type Checkpoint, startOf } from '../chain/checkpoint.js';
import { eventIdsOf } from '../chain/event-ids.js';
import type { Inspection } from '../verification/inspection.js';
import type { AuditEvent } from '../event/audit-event.entity.js';
import { timeOfId } from '../event/event-time.js';
import { DamagedArchive, readLines } from './archive-file.js';
import type { Archive } from './archive.entity.js';

interface ArchiveContents {
  /** Undefined if the file is too damaged to have a record. */
  archive?: Archive;
  seals: Seal[];
}

/**
 * Verifies one file by itself: its record, every link from the record's start to its end, and every event.
 * @param fromSeal Earlier seals and their events are read, but not verified.
 */
export async function checkFile(path: string, inspection: Inspection, fromSeal = 0): Promise<ArchiveContents> {
  const contents: ArchiveContents = { seals: [] };
  let previous: Checkpoint | null = null;
  let events: AuditEvent[] = [];
  const isWanted = (seal = contents.seals.at(-1)): boolean => !seal || seal.position >= fromSeal;
  const finishSeal = (): void => {
    const ids = eventIdsOf(contents.seals.slice(-1));
    const awaited = new Set(ids);
    if (isWanted()) inspection.checkEvents(ids, { events });
    for (const { id } of events) if (!awaited.delete(id)) inspection.reportUnchained(1, timeOfId(id));
    events = [];
  };

  try {
    for await (const line of readLines(path)) {
      if ('archive' in line) {
        if (contents.archive) throw new DamagedArchive('it has two records');
        inspection.checkArchive((contents.archive = line.archive));
        previous = startOf(line.archive);
      } else if (!contents.archive) {
        throw new DamagedArchive('it does not start with its record');
      } else if ('seal' in line) {
        finishSeal();
        if (isWanted(line.seal)) inspection.checkLink(line.seal, previous);
        contents.seals.push((previous = line.seal));
      } else {
        events.push(line.event);
        if (line.indexed !== undefined && isWanted()) inspection.reportMisindexed(line.event.id, line.indexed);
      }
    }
    finishSeal();
    if (!contents.archive) throw new DamagedArchive('it is empty');
    if (previous?.mac !== contents.archive.last_mac)
      throw new DamagedArchive(`it does not end at seal ${contents.archive.last_position}`);
  } catch (error) {
    if (!(error instanceof DamagedArchive)) throw error;
    inspection.report(`${path} is damaged: ${error.message}.`);
  }
  return contents;
}
