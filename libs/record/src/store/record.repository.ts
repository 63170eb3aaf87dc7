import { Injectable } from '@nestjs/common';
import { chunks, Database, Outbox } from '#database';
import { isRetired } from './retired.js';
import { REFERENCES } from './encoding.js';
import type { IndexRows } from './index-rows.js';
import { FormerResident, PastVersion, Range, StoredResource, Term } from './record.entity.js';
import { selectKeys } from './sql.js';
import { isLive, residentsOf } from './versions.js';

export interface NewVersion {
  row: StoredResource;
  previous: StoredResource | undefined;
  /** Absent for a deletion. */
  index: IndexRows | undefined;
}

/** What a write must know of a resource that it refers to. */
export interface ReferenceTarget {
  residents: string;
  isRetired: boolean;
}

const REFERENT_COLUMNS = ['reference', 'type', 'method', 'residents', 'is_read_only'] as const;

/** Finds resources with no access checks. Pass a resource through `Rights` before showing it. */
@Injectable()
export class RecordRepository {
  private readonly storedResources = this.database.repository(StoredResource);
  private readonly terms = this.database.repository(Term);
  private readonly ranges = this.database.repository(Range);
  private listener: ((versions: NewVersion[]) => Promise<void>) | undefined;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** The listener runs in the transaction after every write, through whichever door it came. */
  onWritten(listener: (versions: NewVersion[]) => Promise<void>): void {
    this.listener = listener;
  }

  async find(reference: string): Promise<StoredResource | null> {
    return (await this.findAll([reference]))[0] ?? null;
  }

  findPast(resource_key: number, version: number): Promise<PastVersion | null> {
    return this.database.repository(PastVersion).findOneBy({ resource_key, version });
  }

  findAll(references: string[]): Promise<StoredResource[]> {
    return this.storedResources.findAmong('reference', references);
  }

  /** In the order of the keys. */
  async findByKeys(keys: number[]): Promise<StoredResource[]> {
    const found = await this.storedResources.findAmong('resource_key', keys);
    const rows = new Map(found.map((row) => [row.resource_key, row]));
    return keys.flatMap((key) => rows.get(key) ?? []);
  }

  /** The resources that have any of the terms in the index. */
  async findByTerms(slots: number[], terms: string[], qualifier?: number): Promise<StoredResource[]> {
    const qualified = qualifier === undefined ? '' : ' AND qualifier = :qualifier';
    const sql = `SELECT resource_key FROM fhir_term WHERE slot IN (:...slots) AND ${this.database.sql.amongRare('term', ':...part')}${qualified}`;
    const keys = new Set<number>();
    for (const part of chunks(terms)) {
      for (const key of await selectKeys(this.database, { sql, parameters: { slots, part, qualifier } })) keys.add(key);
    }
    return this.findByKeys([...keys]);
  }

  /** Returns the references whose resources exist and are not deleted. */
  async existing(references: string[]): Promise<Map<string, ReferenceTarget>> {
    const rows = await this.storedResources.findAmong('reference', references, REFERENT_COLUMNS);
    const live = rows.filter(({ method }) => method !== 'DELETE');
    return new Map(live.map((row) => [row.reference, { residents: row.residents, isRetired: isRetired(row) }]));
  }

  /** Returns the references that another resource refers to. */
  async referenced(references: string[]): Promise<Set<string>> {
    const referrers = `FROM fhir_term link WHERE link.slot = ${REFERENCES} AND link.term = named.reference`;
    // Under an OR a planner tests row by row and stops at the first referrer, instead of joining with them all.
    const isReferenced = `(EXISTS (SELECT 1 ${referrers} AND link.resource_key <> named.resource_key) OR named.version < 0)`;
    const sql = `SELECT reference FROM fhir_resource named WHERE reference IN (:...part) AND ${isReferenced}`;
    const found = new Set<string>();
    for (const part of chunks(references)) {
      const rows = await this.database.select<{ reference: string }>({ sql, parameters: { part } });
      for (const { reference } of rows) found.add(reference);
    }
    return found;
  }

  async referrersOf(reference: string, limit: number): Promise<string[]> {
    const sql = `SELECT reference FROM fhir_resource WHERE ${this.referring} ORDER BY resource_key + 0 ASC`;
    const rows = await this.database.select<{ reference: string }>({ sql, parameters: { reference }, limit });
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
    await this.storedResources.replace(replacing.map(({ row }) => row));
    await this.dropIndex(replacing.map(({ row }) => row.resource_key));
    this.storedResources.queueInsert(versions.flatMap(({ row, previous }) => (previous ? [] : row)));
    this.database.repository(PastVersion).queueInsert(versions.flatMap(({ previous }) => previous ?? []));
    this.database.repository(FormerResident).queueInsert(versions.flatMap(formerResidentsOf));
    this.queueIndex(versions.flatMap(({ index }) => index ?? []));
    await this.listener?.(versions);
  }

  /** This makes no new version, because the content does not change. */
  async makeReadOnly(reference: string): Promise<void> {
    await this.storedResources.update({ reference }, { is_read_only: true });
  }

  async dropIndex(keys: number[]): Promise<void> {
    await this.terms.deleteAmong('resource_key', keys);
    await this.ranges.deleteAmong('resource_key', keys);
  }

  queueIndex(indexes: IndexRows[]): void {
    for (const { terms, ranges } of indexes) {
      this.terms.queueInsert(terms);
      this.ranges.queueInsert(ranges);
    }
  }

  private get referring(): string {
    const keys = `SELECT resource_key FROM fhir_term WHERE slot = ${REFERENCES} AND term = :reference`;
    return this.database.sql.among('resource_key', keys);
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
