import type { INestApplication } from '@nestjs/common';
import { hasHadFirstRun } from '#access';
import { runAsSystem, withApplication } from '#api';
import { openDatabase, requireMigrated } from '#database';
import type { AuditAction } from '#http';
import { DomainError, type Settings, SetupError } from '#platform';
import { type Flags, settingsFor } from '../sandbox/sandbox-settings.js';

/** Runs `rai RESOURCE VERB` in one transaction with its audit event, and prints its text once that has committed. */
export async function recover(
  [resource_type, verb, action]: [resource: 'user' | 'client', verb: string, action: AuditAction],
  flags: Flags,
  work: (app: INestApplication) => Promise<string>,
): Promise<void> {
  const settings = settingsFor(flags);
  await requireSite(settings);
  try {
    await withApplication(settings, async (app) => {
      console.log(await runAsSystem(app, `rai ${resource_type} ${verb}`, () => work(app), { action, resource_type }));
    });
  } catch (error) {
    throw error instanceof DomainError ? new SetupError(error.message) : error;
  }
}

/** With wrong settings, opening the application would make a new site. */
async function requireSite(settings: Settings): Promise<void> {
  const database = await openDatabase(settings, 'inspect');
  try {
    await requireMigrated(database);
    if (!(await hasHadFirstRun(database)))
      throw new SetupError('The database has never been served. Run rai serve, which makes the first user and client.');
  } finally {
    await database.close();
  }
}
