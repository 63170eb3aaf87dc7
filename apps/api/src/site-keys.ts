import { setTimeout as sleep } from 'node:timers/promises';
import { sealedSigningKeys } from '#access';
import { AuditKeys, giveUpAuditKeys, KEY_NOTICE_MILLISECONDS, KeyRegisterService } from '#audit';
import { type Database, RingRegister } from '#database';
import { KeyRing, type Settings, SetupError } from '#platform';

const WAY_ON = 'If it is lost for good, run rai keys accept-loss.';

/** Holds a process's audit key and key ring against those that its database was used with. */
export class SiteKeys {
  private readonly audit: KeyRegisterService;
  private readonly ring: KeyRing;
  private readonly ringRegister: RingRegister;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {
    this.audit = new KeyRegisterService(database);
    this.ring = new KeyRing(settings);
    this.ringRegister = new RingRegister(database, this.ring, () => sealedSigningKeys(database));
  }

  /** What is wrong with the audit key, if anything. Like `ringFault`, it changes nothing. */
  async auditFault(): Promise<string | undefined> {
    const keys = AuditKeys.find(this.settings);
    const missing = await this.audit.missing(keys);
    const source = AuditKeys.source(this.settings);
    return explain('The audit log is signed', missing, keys ? source : undefined, ['RAI_AUDIT_KEY', source]);
  }

  async ringFault(): Promise<string | undefined> {
    const { isAbsent, source } = this.ring;
    const missing = await this.ringRegister.missing();
    return explain('Stored secrets are sealed', missing, isAbsent ? undefined : source, ['RAI_KEYS', source]);
  }

  /** Refuses keys that are not the database's, before any is generated. Of instances that start together, the first decides. */
  admit(): Promise<void> {
    return this.locked(async () => {
      const faults = [await this.auditFault(), await this.ringFault()].filter(Boolean);
      if (faults.length > 0) throw new SetupError(faults.join('\n'));
      await this.audit.record(AuditKeys.load(this.settings, 'create'));
      await this.ringRegister.record();
    });
  }

  /** For a command that signs events and seals nothing. */
  admitAuditKeys(): Promise<AuditKeys> {
    return this.locked(async () => {
      const fault = await this.auditFault();
      if (fault) throw new SetupError(fault);
      const keys = AuditKeys.load(this.settings, 'refuse');
      await this.audit.record(keys);
      await this.audit.refresh(keys);
      return keys;
    });
  }

  /** In a transaction: gives up the keys that are missing, and goes on with this process's own. */
  acceptLoss(): Promise<{ audit: string[]; ring: string[] }> {
    return this.locked(async () => {
      const audit = await this.audit.missing(AuditKeys.find(this.settings));
      const ring = await this.ringRegister.missing();
      if (ring.length > 0) await this.ringRegister.retire(ring);
      if (audit.length > 0) await giveUpAuditKeys(this.database, audit, AuditKeys.load(this.settings, 'create'));
      return { audit, ring };
    });
  }

  /**
   * After a loss is committed, an instance that still has the key signs until it notices. This waits for that, and moves
   * the loss past what it signed. Gives the position up to which the log cannot be verified.
   */
  async settleLoss(auditIds: string[]): Promise<number> {
    await sleep(KEY_NOTICE_MILLISECONDS);
    return this.locked(() => giveUpAuditKeys(this.database, auditIds, AuditKeys.load(this.settings, 'refuse')));
  }

  /** In the transaction that has sealed everything anew: from now on only the ring's first key is needed. */
  retireOlderRingKeys(): Promise<void> {
    return this.locked(() => this.ringRegister.retire(this.ring.ids.slice(1)));
  }

  private locked<T>(work: () => Promise<T>): Promise<T> {
    return this.database.transaction(async () => {
      await this.database.lock('site keys');
      // The lock is held only by the next query, and until then another instance may be making the key files.
      await this.database.select({ sql: 'SELECT COUNT(*) AS held FROM audit_key' });
      return work();
    });
  }
}

/** @param holder Where the keys that are there were read from. */
function explain(
  subject: string,
  missing: string[],
  holder: string | undefined,
  [setting, source]: [string, string],
): string | undefined {
  if (missing.length === 0) return undefined;
  const cause = holder
    ? `which is not in ${holder}`
    : `but ${setting} is not set and there is no ${source}, as after a lost data folder or on a second instance`;
  return (
    `${subject} with key ${missing.join(' and ')}, ${cause}. ` +
    `Restore the file, or give every instance that key in ${setting}, after any newer one. ${WAY_ON}`
  );
}
