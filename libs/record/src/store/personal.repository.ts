import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database, type EntityClass } from '#database';
import { FILES, REFERENCES, RESIDENTS } from './encoding.js';
import { FormerResident, PastVersion, StoredResource, Version } from './record.entity.js';
import { selectKeys } from './sql.js';
import { residentsOf } from './versions.js';

type Referrer = Pick<StoredResource, 'resource_key' | 'reference'>;

type Owned = Pick<Version, 'resource_key' | 'version' | 'residents'>;

export type ResourceSummary = Pick<StoredResource, 'resource_key' | 'reference' | 'updated_at' | 'is_read_only'>;

const ABOUT = `SELECT resource_key FROM fhir_term WHERE slot = ${RESIDENTS} AND term = :residentId`;

/** Everything that the record holds of one resident, with no caller's limits. */
@Injectable()
export class PersonalRepository {
  private readonly formerResidents = this.database.repository(FormerResident);
  private readonly pastVersionRows = this.database.repository(PastVersion);

  constructor(private readonly database: Database) {}

  /** The keys of the resources that are or ever were about the resident. */
  async keysAbout(residentId: string): Promise<number[]> {
    const sql = `${ABOUT} UNION SELECT resource_key FROM fhir_former_resident WHERE resident_id = :residentId`;
    return (await selectKeys(this.database, { sql, parameters: { residentId } })).sort((a, b) => a - b);
  }

  /** The resources that are now about the resident, except the Patient, oldest first. */
  async summariesAbout(residentId: string): Promise<ResourceSummary[]> {
    const about = this.database.sql.among('resource_key', ABOUT);
    const sql = `SELECT resource_key, reference, updated_at, is_read_only FROM fhir_resource WHERE ${about}`;
    const rows = await this.database.select({ sql, parameters: { residentId } }, StoredResource);
    return rows
      .filter(({ reference }) => !reference.startsWith('Patient/'))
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
    const links = `SELECT resource_key FROM fhir_term WHERE slot = ${REFERENCES} AND ${this.database.sql.amongRare('term', ':...part')}`;
    const sql = `SELECT resource_key, reference FROM fhir_resource WHERE ${this.database.sql.among('resource_key', links)}`;
    const found: Referrer[][] = [];
    for (const part of chunks(references))
      found.push(await this.database.select({ sql, parameters: { part } }, StoredResource));
    return found.flat();
  }

  /** The keys of the resources that link to a Binary with that id, on any server. */
  keysMentioning(file: string): Promise<number[]> {
    const sql = `SELECT resource_key FROM fhir_term WHERE slot = ${FILES} AND term = :file`;
    return selectKeys(this.database, { sql, parameters: { file } });
  }

  /** Sets the residents of versions that are not indexed: past versions and deletions. */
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

  removeResources(keys: number[]): Promise<void> {
    return this.database.repository(StoredResource).deleteAmong('resource_key', keys);
  }

  async removeVersions(residentId: string, versions: Pick<PastVersion, 'resource_key' | 'version'>[]): Promise<void> {
    for (const { resource_key, version } of versions) await this.pastVersionRows.delete({ resource_key, version });
    await this.formerResidents.delete({ resident_id: residentId });
  }
}
