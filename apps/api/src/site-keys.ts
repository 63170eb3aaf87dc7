import { setTimeout as sleep } from 'node:timers/promises';
import { sealedSigningKeys } from '#access';
import { AuditKeys, giveUpAuditKeys, KEY_NOTICE_MILLISECONDS, KeyRegisterService } from '#audit';
import { type Database, RingRegister } from '#database';
import { KeyRing, type Settings, SetupError } from '#platform';

const IF_LOST = 'If it is lost for good, run rai keys accept-loss.';

/** Checks a process's audit key and key ring against the keys that its database was used with. */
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

  /** Describes what is wrong with the audit key, if anything. Like `ringProblem`, it changes nothing. */
  async auditProblem(): Promise<string | undefined> {
    const keys = AuditKeys.find(this.settings);
    const missing = await this.audit.missing(keys);
    const source = AuditKeys.source(this.settings);
    return explain('The audit log is signed', missing, keys ? source : undefined, ['RAI_AUDIT_KEY', source]);
  }

  async ringProblem(): Promise<string | undefined> {
    const { isAbsent, source } = this.ring;
    const missing = await this.ringRegister.missing();
    return explain('Stored secrets are sealed', missing, isAbsent ? undefined : source, ['RAI_KEYS', source]);
  }

  /** Refuses keys that are not the database's, before any is generated. If instances start together, the first wins. */
  admit(): Promise<void> {
    return this.locked(async () => {
      const problems = [await this.auditProblem(), await this.ringProblem()].filter(Boolean);
      if (problems.length > 0) throw new SetupError(problems.join('\n'));
      await this.audit.record(AuditKeys.load(this.settings, 'create'));
      await this.ringRegister.record();
    });
  }

  /** Checks only the audit keys, for a command that signs events but encrypts nothing. */
  admitAuditKeys(): Promise<AuditKeys> {
    return this.locked(async () => {
      const problem = await this.auditProblem();
      if (problem) throw new SetupError(problem);
      const keys = AuditKeys.load(this.settings, 'refuse');
      await this.audit.record(keys);
      await this.audit.refresh(keys);
      return keys;
    });
  }

  /** Gives up the missing keys, and continues with this process's own keys. */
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

  /**
   * Records that only the ring's first key is needed. Call it in the transaction that has encrypted everything anew.
   */
  retireOlderRingKeys(): Promise<void> {
    return this.locked(() => this.ringRegister.retire(this.ring.ids.slice(1)));
  }

  private locked<T>(work: () => Promise<T>): Promise<T> {
    return this.database.transaction(async () => {
      await this.database.lock('site keys');
      return work();
    });
  }
}

/** @param holder The place from which the available keys were read. */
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
    `Restore the file, or give every instance that key in ${setting}, after any newer one. ${IF_LOST}`
  );
}
