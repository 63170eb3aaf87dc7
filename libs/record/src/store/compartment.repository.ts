import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { Span } from '#fhir';
import { byResource, selectKeys } from './sql.js';
import { REFERENCES, RESIDENTS } from './encoding.js';
import { StoredResource, type Version } from './record.entity.js';

export type Listed = Pick<Version, 'resource_key' | 'reference' | 'type' | 'residents' | 'updated_at'>;

const ABOUT = `SELECT resource_key FROM fhir_term WHERE slot = ${RESIDENTS} AND term = :residentId`;

/** Lists one resident's record without content. The caller must apply `Rights` to the result. */
@Injectable()
export class CompartmentRepository {
  constructor(private readonly database: Database) {}

  about(residentId: string, limit: number): Promise<Listed[]> {
    return this.list(this.isAbout(), residentId, limit);
  }

  /** Returns the record's next keys. The index has them in this order, so the cost does not grow with the record. */
  keysAfter(residentId: string, after: number, limit: number): Promise<number[]> {
    const sql = `${ABOUT} AND qualifier = 0 AND resource_key > :after ORDER BY resource_key ASC`;
    return selectKeys(this.database, { sql, parameters: { residentId, after }, limit });
  }

  /** The resources about nobody that the record refers to, such as practitioners and medications. */
  supporting(residentId: string, limit: number): Promise<Listed[]> {
    const referred = `SELECT term FROM ${byResource('fhir_term')} link WHERE ${this.isAbout()} AND slot = ${REFERENCES}`;
    const where = `${this.database.sql.among('reference', referred)} AND residents = '' AND method <> 'DELETE'`;
    return this.list(where, residentId, limit);
  }

  /** The keys of resources that have dates in these slots, and none within the span. */
  async datedOutside(residentId: string, slots: number[], { low, high }: Span): Promise<Set<number>> {
    const sql =
      `SELECT resource_key FROM ${byResource('fhir_range')} dated WHERE ${this.isAbout()} AND slot IN (:...slots) ` +
      `GROUP BY resource_key HAVING MAX(high) < :low OR MIN(low) > :high`;
    return new Set(await selectKeys(this.database, { sql, parameters: { residentId, slots, low, high } }));
  }

  private isAbout(): string {
    return this.database.sql.among('resource_key', ABOUT);
  }

  private list(where: string, residentId: string, limit: number): Promise<Listed[]> {
    const sql = `SELECT resource_key, reference, type, residents, updated_at FROM fhir_resource WHERE ${where} ORDER BY resource_key + 0 ASC`;
    return this.database.select({ sql, parameters: { residentId }, limit }, StoredResource);
  }
}
