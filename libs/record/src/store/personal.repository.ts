import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database, type EntityClass } from '#database';
import { FILES, REFERENCES, RESIDENTS } from './encoding.js';
import { FormerResident, PastVersion, StoredResource, Version } from './record.entity.js';
import { residentsOf } from './versions.js';

export type Referrer = Pick<StoredResource, 'resource_key' | 'reference'>;

type Owned = Pick<Version, 'resource_key' | 'version' | 'residents'>;

export type ResourceSummary = Pick<StoredResource, 'resource_key' | 'reference' | 'updated_at' | 'is_read_only'>;

/** Everything that the record holds of one resident, with no caller's limits. */
@Injectable()
export class PersonalRepository {
  private readonly formerResidents = this.database.repository(FormerResident);
  private readonly pastVersionRows = this.database.repository(PastVersion);

  constructor(private readonly database: Database) {}

  /** Of the resources that are or ever were about them. */
  async keysAbout(residentId: string): Promise<number[]> {
    const rows = await this.database.select<{ resource_key: string }>({
      sql:
        `SELECT resource_key FROM fhir_term WHERE slot = ${RESIDENTS} AND term = :residentId ` +
        'UNION SELECT resource_key FROM fhir_former_resident WHERE resident_id = :residentId',
      parameters: { residentId },
    });
    return rows.map(({ resource_key }) => Number(resource_key)).sort((a, b) => a - b);
  }

  /** The resources that are about them now, their Patient apart, oldest first. */
  async summariesAbout(residentId: string): Promise<ResourceSummary[]> {
    const about = this.database.sql.among(
      'resource_key',
      `SELECT resource_key FROM fhir_term WHERE slot = ${RESIDENTS} AND term = :residentId`,
    );
    const rows = await this.database.select<ResourceSummary>({
      sql: `SELECT resource_key, reference, updated_at, is_read_only FROM fhir_resource WHERE ${about}`,
      parameters: { residentId },
    });
    return rows
      .filter(({ reference }) => !reference.startsWith('Patient/'))
      .map(({ resource_key, reference, updated_at, is_read_only }) => ({
        resource_key: Number(resource_key),
        reference,
        updated_at: Number(updated_at),
        is_read_only: Boolean(is_read_only),
      }))
      .sort((a, b) => a.resource_key - b.resource_key);
  }

  formerlyAbout(residentId: string): Promise<FormerResident[]> {
    return this.formerResidents.findAmong('resident_id', [residentId]);
  }

  pastVersions(keys: number[]): Promise<PastVersion[]> {
    return this.pastVersionRows.findAmong('resource_key', keys);
  }

  /** Whom a resource's past versions are about, without their content. */
  pastOwners(resource_key: number): Promise<Owned[]> {
    const select = { resource_key: true, version: true, residents: true };
    return this.pastVersionRows.find({ select, where: { resource_key } });
  }

  async referrersOf(references: string[]): Promise<Referrer[]> {
    const found: Referrer[][] = [];
    for (const part of chunks(references)) {
      const referring = this.database.sql.among(
        'resource_key',
        `SELECT resource_key FROM fhir_term WHERE slot = ${REFERENCES} AND ${this.database.sql.amongRare('term', ':...part')}`,
      );
      found.push(
        await this.database.select({
          sql: `SELECT resource_key, reference FROM fhir_resource WHERE ${referring}`,
          parameters: { part },
        }),
      );
    }
    return found.flat().map((row) => ({ ...row, resource_key: Number(row.resource_key) }));
  }

  /** Of the resources that name a Binary of that id, on this server or another. */
  async keysMentioning(file: string): Promise<number[]> {
    const rows = await this.database.select<{ resource_key: string }>({
      sql: `SELECT resource_key FROM fhir_term WHERE slot = ${FILES} AND term = :file`,
      parameters: { file },
    });
    return rows.map(({ resource_key }) => Number(resource_key));
  }

  /** For a batch of versions that the index does not know: past ones, or deletions. */
  async attribute(entity: EntityClass<Version>, rows: Owned[], residentIds: string[]): Promise<void> {
    const resident_id = In([...new Set([...rows.flatMap(residentsOf), ...residentIds])]);
    for (const version of new Set(rows.map((row) => row.version))) {
      const resource_key = In(rows.flatMap((row) => (row.version === version ? row.resource_key : [])));
      await this.database.repository(entity).update({ resource_key, version }, { residents: residentIds.join(' ') });
      await this.formerResidents.delete({ resource_key, version, resident_id });
    }
    await this.formerResidents.insert(
      rows.flatMap(({ resource_key, version }) =>
        residentIds.map((id) => ({ resident_id: id, resource_key, version })),
      ),
    );
  }

  async removeResources(keys: number[]): Promise<void> {
    for (const part of chunks(keys)) await this.database.repository(StoredResource).delete({ resource_key: In(part) });
  }

  async removeVersions(residentId: string, versions: Pick<PastVersion, 'resource_key' | 'version'>[]): Promise<void> {
    for (const { resource_key, version } of versions) await this.pastVersionRows.delete({ resource_key, version });
    await this.formerResidents.delete({ resident_id: residentId });
  }
}
