import { createHmac, createSecretKey, type KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createKeyFile, dataFile, readKeyFile, type Settings, SetupError, sha256 } from '#platform';
import type { Signature } from './signed-content.js';

const KEY_FILE = 'audit.key';

/** The first key signs, and any of them verifies. They stay outside the database, whose rows they vouch for. */
export class AuditKeys {
  private readonly byId: Map<string, KeyObject>;
  private readonly signing: [id: string, key: KeyObject];

  constructor(keys: string[]) {
    this.byId = new Map(keys.map((key) => [sha256(`audit key id ${key}`).slice(0, 12), createSecretKey(key, 'utf8')]));
    const [first] = this.byId;
    if (!first) throw new SetupError(`${KEY_FILE} in RAI_DATA_DIR is empty. Restore it from a backup.`);
    this.signing = first;
  }

  /** From the setting, or else from the data folder's key file, one key a line. */
  static load(settings: Settings, ifMissing: 'create' | 'refuse'): AuditKeys {
    if (settings.auditKeys.length > 0) return new AuditKeys(settings.auditKeys);
    const path = dataFile(settings, KEY_FILE);
    if (!existsSync(path)) {
      if (ifMissing === 'refuse') throw new SetupError(`RAI_AUDIT_KEY is not set and there is no ${path}.`);
      createKeyFile(path);
    }
    return new AuditKeys(readKeyFile(path));
  }

  get ids(): string[] {
    return [...this.byId.keys()];
  }

  has(keyId: string): boolean {
    return this.byId.has(keyId);
  }

  sign(content: unknown[]): Signature {
    const [key_id, key] = this.signing;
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
