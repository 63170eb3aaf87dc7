import {
  AuditKeys,
  formatCheckpoint,
  KeyRegisterService,
  parseCheckpoint,
  type ArchiveFolder,
  Verification,
  verifyArchives,
} from '#audit';
import { requireMigrated } from '#database';
import { SetupError } from '#platform';
import { settingsFor } from '../sandbox/sandbox-settings.js';
import { withDatabase } from '../with-database.js';

export interface VerifyFlags {
  checkpoint?: string;
  archive?: string;
  fromSeal?: string;
  database?: boolean;
  sandbox?: boolean;
}

/** Exits with 1 if the log was tampered with. */
export async function verifyAudit(flags: VerifyFlags): Promise<void> {
  const checkpoint = flags.checkpoint === undefined ? undefined : parseCheckpoint(flags.checkpoint);
  const files = archiveFolderOf(flags);
  const settings = settingsFor(flags);
  const keys = AuditKeys.load(settings, 'refuse');
  const { events, seals, faults, findings, notes, head } = await (files && flags.database === false
    ? verifyArchives(files, keys, checkpoint)
    : withDatabase(settings, async (database) => {
        await requireMigrated(database);
        await new KeyRegisterService(database).refresh(keys);
        return new Verification(database, keys).run(checkpoint, files);
      }));

  if (faults > 0) {
    for (const finding of findings) console.log(finding);
    console.log(`The audit log does NOT verify: ${faults} fault(s) among ${events} events.`);
    process.exitCode = 1;
    return;
  }
  console.log(`The audit log verifies: ${events} events, ${seals} seals.`);
  for (const note of notes) console.log(note);
  if (head) console.log(`Checkpoint: ${formatCheckpoint(head)}`);
}

function archiveFolderOf({ archive, fromSeal, database }: VerifyFlags): ArchiveFolder | undefined {
  if (archive === undefined) {
    if (fromSeal === undefined && database !== false) return undefined;
    throw new SetupError('--from-seal and --no-database need --archive.');
  }
  if (fromSeal !== undefined && !/^0*[1-9]\d{0,9}$/.test(fromSeal))
    throw new SetupError("--from-seal must be the number in an archive's name.");
  return { folder: archive, fromSeal: Number(fromSeal ?? 1) };
}
