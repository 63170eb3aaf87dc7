import {
  AuditKeys,
  type Checkpoint,
  formatCheckpoint,
  KeyRegisterService,
  parseCheckpoint,
  type Shelf,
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
  const shelf = shelfOf(flags);
  const settings = settingsFor(flags);
  const keys = AuditKeys.load(settings, 'refuse');
  const { events, seals, faults, findings, notes, head } = await (shelf && flags.database === false
    ? verifyArchives(shelf, keys, checkpoint)
    : withDatabase(settings, async (database) => {
        await requireMigrated(database);
        await new KeyRegisterService(database).refresh(keys);
        return new Verification(database, keys).run(checkpoint, shelf);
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

function shelfOf({ archive, fromSeal, database }: VerifyFlags): Shelf | undefined {
  if (archive === undefined) {
    if (fromSeal === undefined && database !== false) return undefined;
    throw new SetupError('--from-seal and --no-database need --archive.');
  }
  if (fromSeal !== undefined && !/^0*[1-9]\d{0,9}$/.test(fromSeal))
    throw new SetupError("--from-seal must be the number in an archive's name.");
  return { folder: archive, fromSeal: Number(fromSeal ?? 1) };
}
