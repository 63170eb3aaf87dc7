import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { Span } from '#fhir';
import { byResource } from './sql.js';
import { REFERENCES, RESIDENTS } from './encoding.js';
import type { Version } from './record.entity.js';

export type Listed = Pick<Version, 'resource_key' | 'reference' | 'type' | 'residents' | 'updated_at'>;

const ABOUT = `SELECT resource_key FROM fhir_term WHERE slot = ${RESIDENTS} AND term = :residentId`;

/** One resident's record, without its content. The caller's rights are applied to what this gives. */
@Injectable()
export class CompartmentRepository {
  constructor(private readonly database: Database) {}

  about(residentId: string, limit: number): Promise<Listed[]> {
    return this.list(this.isAbout(), residentId, limit);
  }

  /** The next keys of it. The index has them in this order, so each part costs the same however large the record is. */
  async keysAfter(residentId: string, after: number, limit: number): Promise<number[]> {
    const rows = await this.database.select<{ resource_key: string }>({
      sql: `${ABOUT} AND qualifier = 0 AND resource_key > :after ORDER BY resource_key ASC`,
      parameters: { residentId, after },
      limit,
    });
    return rows.map(({ resource_key }) => Number(resource_key));
  }

  /** What the record refers to that is about nobody, such as practitioners and medications. */
  supporting(residentId: string, limit: number): Promise<Listed[]> {
    const referred = `SELECT term FROM ${byResource('fhir_term')} link WHERE ${this.isAbout()} AND slot = ${REFERENCES}`;
    return this.list(
      `${this.database.sql.among('reference', referred)} AND residents = '' AND method <> 'DELETE'`,
      residentId,
      limit,
    );
  }

  /** The keys of resources that have dates in these slots, and none within the span. */
  async datedOutside(residentId: string, slots: number[], { low, high }: Span): Promise<Set<number>> {
    const rows = await this.database.select<{ resource_key: string }>({
      sql:
        `SELECT resource_key FROM ${byResource('fhir_range')} dated WHERE ${this.isAbout()} AND slot IN (:...slots) ` +
        `GROUP BY resource_key HAVING MAX(high) < :low OR MIN(low) > :high`,
      parameters: { residentId, slots, low, high },
    });
    return new Set(rows.map(({ resource_key }) => Number(resource_key)));
  }

  private isAbout(): string {
    return this.database.sql.among('resource_key', ABOUT);
  }

  private async list(where: string, residentId: string, limit: number): Promise<Listed[]> {
    const sql = `SELECT resource_key, reference, type, residents, updated_at FROM fhir_resource WHERE ${where} ORDER BY resource_key + 0 ASC`;
    const rows = await this.database.select<Listed>({ sql, parameters: { residentId }, limit });
    return rows.map((row) => ({ ...row, resource_key: Number(row.resource_key), updated_at: Number(row.updated_at) }));
  }
}
