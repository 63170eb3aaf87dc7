import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { AuditKeys, Loss } from '../chain/audit-keys.js';
import { keyContent, type Unsigned } from '../chain/signed-content.js';
import { KeyRecord } from './key.entity.js';

const SIGNED_TABLES = ['audit_seal', 'audit_pending', 'audit_archive'];

/** Records which audit keys a database's log needs, and which of them were given up as lost. */
@Injectable()
export class KeyRegisterService {
  private readonly keyRecords = this.database.repository(KeyRecord);

  constructor(private readonly database: Database) {}

  /** Returns the ids of the keys that the log needs and `keys` lacks. */
  async missing(keys: AuditKeys | undefined): Promise<string[]> {
    const records = await this.keyRecords.find();
    if (keys) inform(keys, records);
    const needed = records.length > 0 ? records.map(({ id }) => id) : await this.idsInLog();
    const missing = needed.filter((id) => !keys?.has(id) && !keys?.losses.has(id));
    // Only the key that signed a loss can confirm it, so that is the one to ask for.
    const current = missing.filter((id) => !records.some((record) => record.id === id && record.lost_at !== null));
    return current.length > 0 ? current : missing;
  }

  /** Updates `keys` with the lost keys, and with the new ones that it lacks. */
  async refresh(keys: AuditKeys): Promise<void> {
    inform(keys, await this.keyRecords.find());
  }

  /** Call this in a transaction before signing. It records the signing key and, at first, the log's earlier keys. */
  async record(keys: AuditKeys): Promise<void> {
    const records = await this.keyRecords.find();
    const inUse = records.filter(({ id, lost_at }) => lost_at === null && keys.has(id)).map(({ id }) => id);
    const used = records.length > 0 ? [] : await this.idsInLog();
    const added = keys.ids.filter((id, index) => (index === 0 || used.includes(id)) && !inUse.includes(id));
    // Instances that are running hold the keys in use, and so can tell that the new one is genuine.
    for (const id of added) await this.put({ id, lost_at: null, lost_to: null }, keys, inUse[0]);
  }

  /** Call this in a transaction. Earlier losses that one of these keys signed are signed again. */
  async giveUp(ids: string[], keys: AuditKeys, { at, position }: Loss): Promise<void> {
    await this.record(keys);
    const unconfirmed = (await this.keyRecords.find()).filter(
      ({ id, key_id }) => !keys.has(id) && ids.includes(key_id),
    );
    for (const id of new Set([...ids, ...unconfirmed.map((record) => record.id)]))
      await this.put({ id, lost_at: at, lost_to: position }, keys);
  }

  private async put(record: Unsigned<KeyRecord>, keys: AuditKeys, signerId?: string): Promise<void> {
    await this.keyRecords.deleteAmong('id', [record.id]);
    await this.keyRecords.insert({ ...record, ...keys.sign(keyContent(record), signerId) });
  }

  /** This reads every seal, so it is only for a database that has recorded no key. */
  private async idsInLog(): Promise<string[]> {
    const sql = SIGNED_TABLES.map((table) => `SELECT DISTINCT key_id FROM ${table}`).join(' UNION ');
    return (await this.database.select<{ key_id: string }>({ sql })).map(({ key_id }) => key_id);
  }
}

function inform(keys: AuditKeys, records: KeyRecord[]): void {
  const absent = records.filter((record) => !keys.has(record.id) && keys.vouchesFor(keyContent(record), record));
  // The holder of a key that was given up cannot verify that record, nor that of the key which took its place.
  keys.isGivenUp ||= records.some(({ id, lost_at }) => id === keys.ids[0] && lost_at !== null);
  const lacking = keys.isGivenUp ? records.filter(({ id }) => !keys.has(id)) : absent;
  keys.awaited = lacking.filter(({ lost_at }) => lost_at === null).map(({ id }) => id);
  keys.losses = new Map(
    absent.flatMap(({ id, lost_at, lost_to }) =>
      lost_at === null ? [] : [[id, { at: lost_at, position: lost_to ?? 0 }]],
    ),
  );
}
