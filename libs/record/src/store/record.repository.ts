import { Injectable } from '@nestjs/common';
import { chunks, Database, Outbox } from '#database';
import { isRetired } from './retired.js';
import { REFERENCES } from './encoding.js';
import type { IndexRows } from './index-rows.js';
import { FormerResident, PastVersion, Range, StoredResource, Term } from './record.entity.js';
import { isLive, residentsOf } from './versions.js';

export interface NewVersion {
  row: StoredResource;
  previous: StoredResource | undefined;
  /** Absent for a deletion. */
  index: IndexRows | undefined;
}

/** What a write must know of a resource that it refers to. */
export interface Referent {
  residents: string;
  isRetired: boolean;
}

/** Resources by their address, with no caller's limits: whoever shows one passes it through `Rights` first. */
@Injectable()
export class RecordRepository {
  private listener: ((versions: NewVersion[]) => Promise<void>) | undefined;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** The listener is called in the transaction, after the versions of every door. */
  onWritten(listener: (versions: NewVersion[]) => Promise<void>): void {
    this.listener = listener;
  }

  find(reference: string): Promise<StoredResource | null> {
    return this.database.findUnique(StoredResource, { reference });
  }

  findPast(resource_key: number, version: number): Promise<PastVersion | null> {
    return this.database.findUnique(PastVersion, { resource_key, version });
  }

  findAll(references: string[]): Promise<StoredResource[]> {
    return this.database.findAmong(StoredResource, 'reference', references);
  }

  /** In the order of the keys. */
  async findByKeys(keys: number[]): Promise<StoredResource[]> {
    const rows = new Map(
      (await this.database.findAmong(StoredResource, 'resource_key', keys)).map((row) => [row.resource_key, row]),
    );
    return keys.flatMap((key) => rows.get(key) ?? []);
  }

  /** The resources that have any of the terms in the index. */
  async findByTerms(slots: number[], terms: string[], qualifier?: number): Promise<StoredResource[]> {
    const qualified = qualifier === undefined ? '' : ' AND qualifier = :qualifier';
    const sql = `SELECT resource_key FROM fhir_term WHERE slot IN (:...slots) AND ${this.database.amongRare('term', ':...part')}${qualified}`;
    const keys = new Set<number>();
    for (const part of chunks(terms)) {
      const found = await this.database.select<{ resource_key: string }>({
        sql,
        parameters: { slots, part, qualifier },
      });
      for (const { resource_key } of found) keys.add(Number(resource_key));
    }
    return this.findByKeys([...keys]);
  }

  /** Those of the references that name a resource which is not deleted. */
  existing(references: string[]): Promise<Map<string, Referent>> {
    return this.among(references, `method <> 'DELETE'`);
  }

  /** Those of the resources that another one refers to. */
  async referenced(references: string[]): Promise<Set<string>> {
    const referrers = `FROM fhir_term link WHERE link.slot = ${REFERENCES} AND link.term = named.reference`;
    // Under an OR a planner tests row by row and stops at the first referrer, instead of joining with them all.
    const found = await this.among(
      references,
      `(EXISTS (SELECT 1 ${referrers} AND link.resource_key <> named.resource_key) OR named.version < 0)`,
    );
    return new Set(found.keys());
  }

  async referrersOf(reference: string, limit: number): Promise<string[]> {
    const rows = await this.database.select<{ reference: string }>({
      sql: `SELECT reference FROM fhir_resource WHERE ${this.referring} ORDER BY resource_key + 0 ASC`,
      parameters: { reference },
      limit,
    });
    return rows.map((row) => row.reference);
  }

  patientsReferringTo(reference: string): Promise<StoredResource[]> {
    const sql = `SELECT * FROM fhir_resource WHERE ${this.referring} AND CONCAT(type, '') = 'Patient'`;
    return this.database.select({ sql, parameters: { reference } }, StoredResource);
  }

  /** The caller holds each resource's lock. */
  async write(versions: NewVersion[]): Promise<void> {
    this.outbox.emit(versions.flatMap(({ row }) => (isLive(row) ? { type: row.type, key: row.resource_key } : [])));
    const replacing = versions.filter(({ previous }) => previous);
    for (const { row } of replacing) await this.database.update(StoredResource, row);
    await this.dropIndex(replacing.map(({ row }) => row.resource_key));
    await this.database.insertAll(
      [StoredResource, versions.flatMap(({ row, previous }) => (previous ? [] : row))],
      [PastVersion, versions.flatMap(({ previous }) => previous ?? [])],
      [FormerResident, versions.flatMap(formerResidentsOf)],
    );
    await this.addIndex(versions.flatMap(({ index }) => index ?? []));
    await this.listener?.(versions);
  }

  /** It makes no new version, as the content stays what it is. */
  async makeReadOnly(reference: string): Promise<void> {
    await this.database.run((manager) => manager.update(StoredResource, { reference }, { is_read_only: true }));
  }

  async dropIndex(keys: number[]): Promise<void> {
    await this.database.deleteAmong(Term, 'resource_key', keys);
    await this.database.deleteAmong(Range, 'resource_key', keys);
  }

  addIndex(indexes: IndexRows[]): Promise<void> {
    // Not by `flatMap`, which takes ten times as long.
    return this.database.insertAll(
      [Term, ([] as Term[]).concat(...indexes.map(({ terms }) => terms))],
      [Range, ([] as Range[]).concat(...indexes.map(({ ranges }) => ranges))],
    );
  }

  private get referring(): string {
    return this.database.among(
      'resource_key',
      `SELECT resource_key FROM fhir_term WHERE slot = ${REFERENCES} AND term = :reference`,
    );
  }

  private async among(references: string[], condition: string): Promise<Map<string, Referent>> {
    const found = new Map<string, Referent>();
    for (const part of chunks(references)) {
      const sql = `SELECT reference, type, residents, is_read_only FROM fhir_resource named WHERE reference IN (:...part) AND ${condition}`;
      const rows = await this.database.select<
        Pick<StoredResource, 'reference' | 'type' | 'residents' | 'is_read_only'>
      >({ sql, parameters: { part }, hasOnePlan: true });
      for (const row of rows) found.set(row.reference, { residents: row.residents, isRetired: isRetired(row) });
    }
    return found;
  }
}

function formerResidentsOf({ row, previous }: NewVersion): FormerResident[] {
  if (!isLive(previous)) return [];
  const staying = isLive(row) ? residentsOf(row) : [];
  const { resource_key, version } = previous;
  return residentsOf(previous).flatMap((resident_id) =>
    staying.includes(resident_id) ? [] : { resident_id, resource_key, version },
  );
}
