import { createHmac, createSecretKey, type KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createKeyFile, dataFile, readKeyFile, type Settings, SetupError, sha256, Unavailable } from '#platform';
import type { Signature } from './signed-content.js';

const KEY_FILE = 'audit.key';

/** The end of the log when a key was given up. Nothing later can be signed with that key. */
export interface Loss {
  at: number;
  position: number;
}

export class KeyGivenUp extends Unavailable {
  constructor() {
    super(
      "This instance's audit key was given up by rai keys accept-loss. Restart it with the keys that are now in use.",
    );
  }
}

/** The first key signs, and any of them verifies. They stay outside the database, whose rows they vouch for. */
export class AuditKeys {
  /** Losses by key id. `KeyRegisterService` sets this field and the next two. */
  losses = new Map<string, Loss>();
  /** Keys that another instance has registered, and that this one has not been given yet. */
  awaited: string[] = [];
  /** The signing key was declared lost, so whatever it signed from now on would count as forged. */
  isGivenUp = false;
  private readonly byId: Map<string, KeyObject>;
  private readonly signingId: string;

  constructor(keys: string[]) {
    this.byId = new Map(keys.map((key) => [sha256(`audit key id ${key}`).slice(0, 12), createSecretKey(key, 'utf8')]));
    const [first] = this.byId.keys();
    if (!first) throw new SetupError(`${KEY_FILE} in RAI_DATA_DIR is empty. Restore it from a backup.`);
    this.signingId = first;
  }

  /** Loads the keys from the setting, or else from the key file in the data folder. */
  static load(settings: Settings, ifMissing: 'create' | 'refuse'): AuditKeys {
    if (settings.auditKeys.length > 0) return new AuditKeys(settings.auditKeys);
    const path = dataFile(settings, KEY_FILE);
    if (!existsSync(path)) {
      if (ifMissing === 'refuse') throw new SetupError(`RAI_AUDIT_KEY is not set and there is no ${path}.`);
      createKeyFile(path);
    }
    return new AuditKeys(readKeyFile(path));
  }

  /** Names where the keys come from, for error messages. */
  static source({ auditKeys, dataDir }: Settings): string {
    return auditKeys.length > 0 ? 'RAI_AUDIT_KEY' : join(dataDir, KEY_FILE);
  }

  /** Like `load`, but it makes no folder and no key. */
  static find(settings: Settings): AuditKeys | undefined {
    if (settings.auditKeys.length > 0) return new AuditKeys(settings.auditKeys);
    const path = AuditKeys.source(settings);
    return existsSync(path) ? new AuditKeys(readKeyFile(path)) : undefined;
  }

  /** The signing key's id comes first. */
  get ids(): string[] {
    return [...this.byId.keys()];
  }

  has(keyId: string): boolean {
    return this.byId.has(keyId);
  }

  sign(content: unknown[], key_id = this.signingId): Signature {
    if (this.isGivenUp) throw new KeyGivenUp();
    const key = this.byId.get(key_id);
    if (!key) throw new Error('There is no such audit key.');
    return { key_id, mac: macOf(content, key) };
  }

  vouchesFor(content: unknown[], { key_id, mac }: Signature): boolean {
    const key = this.byId.get(key_id);
    return key !== undefined && macOf(content, key) === mac;
  }
}

function macOf(content: unknown[], key: KeyObject): string {
  return createHmac('sha256', key).update(JSON.stringify(content)).digest('base64url');
}
