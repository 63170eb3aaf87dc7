import { SiteKeys } from '#api';
import { Archiver, formatCheckpoint, NotArchived } from '#audit';
import { openDatabase, requireMigrated } from '#database';
import { Clock, isMoment, SetupError } from '#platform';
import { settingsFor } from '../sandbox/sandbox-settings.js';

/** Exits with 1 if what was to be archived does not verify. */
export async function archiveAudit(folder: string, options: { before: string; sandbox?: boolean }): Promise<void> {
  const settings = settingsFor(options);
  if (!isMoment(options.before))
    throw new SetupError('--before must be a date or time such as 2026-03-01 or 2026-03-01T08:00:00Z.');
  const before = new Clock(settings).span(options.before).first;
  if (before > Date.now()) throw new SetupError('--before must not be in the future.');
  const database = await openDatabase(settings);
  try {
    await requireMigrated(database);
    const keys = await new SiteKeys(database, settings).admitAuditKeys();
    let end: string | undefined;
    for await (const { path, archive } of new Archiver(database, keys, folder).run(before)) {
      console.log(`${path}: seals ${archive.first_position} to ${archive.last_position}, ${archive.events} events.`);
      end = formatCheckpoint({ position: archive.last_position, mac: archive.last_mac });
    }
    console.log(end ? `The archives end at checkpoint ${end}` : `Nothing before ${options.before} is left to archive.`);
  } catch (error) {
    if (error instanceof Error && 'syscall' in error)
      throw new SetupError(`Archiving to ${folder} stopped, and can be run again: ${error.message}`);
    if (!(error instanceof NotArchived)) throw error;
    console.log(
      `${error.message}\nThis part of the log does NOT verify, so it stays in the database until its faults are acknowledged.`,
    );
    process.exitCode = 1;
  } finally {
    await database.close();
  }
}
