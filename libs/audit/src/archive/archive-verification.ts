import { SetupError } from '#platform';
import type { AuditKeys } from '../chain/audit-keys.js';
import { type Checkpoint, endOf, isSameSeal, startOf } from '../chain/checkpoint.js';
import { Inspection } from '../verification/inspection.js';
import type { Verdict } from '../verification/verdict.js';
import { archivePath, archivesIn } from './archive-file.js';
import type { Archive } from './archive.entity.js';
import { checkFile } from './check-file.js';

export interface ArchiveFolder {
  folder: string;
  /** The first seal of the oldest archive that should be in the folder. */
  fromSeal: number;
}

/** Verifies a folder's files, and that each continues from the one before. */
export async function checkArchiveFolder(
  { folder, fromSeal }: ArchiveFolder,
  inspection: Inspection,
  checkpoint?: Checkpoint,
): Promise<{ archives: Archive[]; holdsCheckpoint: boolean }> {
  const archives: Archive[] = [];
  let holdsCheckpoint = false;
  for (const position of (await archivesIn(folder)).filter((first) => first >= fromSeal)) {
    const path = archivePath(folder, position);
    const { archive, seals } = await checkFile(path, inspection);
    if (!archive) continue;
    const previous = endOf(archives.at(-1));
    const expected = previous ? previous.position + 1 : fromSeal;
    if (archive.first_position !== position)
      inspection.report(`${path} was renamed: it starts at seal ${archive.first_position}.`);
    else if (position > expected) inspection.report(`${archivePath(folder, expected)} is missing.`);
    else if (previous && !isSameSeal(previous, startOf(archive))) inspection.report(`${path} is of another log.`);
    holdsCheckpoint ||= seals.some((seal) => isSameSeal(seal, checkpoint));
    archives.push(archive);
  }
  return { archives, holdsCheckpoint };
}

export function sizeOf(archives: Archive[]): Pick<Verdict, 'events' | 'seals'> {
  return {
    events: archives.reduce((sum, { events }) => sum + events, 0),
    seals: archives.reduce((sum, archive) => sum + archive.last_position - archive.first_position + 1, 0),
  };
}

/** With no database, only a checkpoint shows that the newest files are there. */
export async function verifyArchives(files: ArchiveFolder, keys: AuditKeys, checkpoint?: Checkpoint): Promise<Verdict> {
  if (checkpoint && checkpoint.position < files.fromSeal) throw new SetupError('The checkpoint is before --from-seal.');
  const inspection = new Inspection(keys);
  const { archives, holdsCheckpoint } = await checkArchiveFolder(files, inspection, checkpoint);
  if (archives.length === 0 && inspection.faults === 0)
    throw new SetupError(`There is no ${archivePath(files.folder, files.fromSeal)}.`);
  if (checkpoint && !holdsCheckpoint)
    inspection.report(`The archives do not reach the checkpoint at seal ${checkpoint.position}.`);
  const head = endOf(archives.at(-1));
  const notes = head ? [`Only seals ${files.fromSeal} to ${head.position} were checked, and no database.`] : [];
  return { ...sizeOf(archives), faults: inspection.faults, findings: inspection.findings, notes, head };
}
