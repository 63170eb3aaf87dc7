import { SiteKeys } from '#api';
import { auditKeyLoss, factsOfSystemWork } from '#audit';
import { existingDatabaseFile, migrate, newId } from '#database';
import { RequestContext, SetupError } from '#platform';
import { clip } from '#text';
import { settingsFor } from '../sandbox/sandbox-settings.js';
import { withDatabase } from '../with-database.js';

const MAX_LENGTH = 200;

/** The loss and its audit event commit together. The command migrates first, as a server start does. */
export async function acceptLoss({ reason, sandbox }: { reason: string; sandbox?: boolean }): Promise<void> {
  if (!reason.trim() || reason.length > MAX_LENGTH)
    throw new SetupError(`--reason must have 1 to ${MAX_LENGTH} characters.`);
  const settings = settingsFor({ sandbox });
  if (!settings.databaseUrl) existingDatabaseFile(settings);
  await withDatabase(settings, async (database) => {
    await migrate(database);
    const { audit, ring } = await database.transaction(async () => {
      const lost = await new SiteKeys(database, settings).acceptLoss();
      const names = [...lost.audit.map((id) => `audit key ${id}`), ...lost.ring.map((id) => `ring key ${id}`)];
      if (names.length === 0) throw new SetupError('No key is missing, so nothing was changed.');
      const detail = clip(`accepted the loss of ${names.join(', ')}`, MAX_LENGTH);
      const facts = factsOfSystemWork(new RequestContext(newId(), []), detail);
      const keys = await new SiteKeys(database, settings).admitAuditKeys();
      auditKeyLoss(database, keys, { ...facts, action: 'update', resource_type: 'key', purpose: reason });
      return lost;
    });
    if (audit.length > 0) {
      console.log('Waiting for any instance that still has the old audit key to stop signing.');
      const position = await new SiteKeys(database, settings).settleLoss(audit);
      console.log(
        `Audit key ${audit.join(' and ')} is given up. What it signed, up to seal ${position}, can be read but not verified.`,
      );
    }
    if (ring.length > 0)
      console.log(
        `Ring key ${ring.join(' and ')} is given up. Create webhooks again, send Subscriptions again with their headers, ` +
          'and repeat unfinished imports and exports. HL7 messages and identity conflicts that it sealed cannot be read.',
      );
    console.log('The loss is in the audit log. Back up the keys that are now in use, and give them to every instance.');
  });
}
