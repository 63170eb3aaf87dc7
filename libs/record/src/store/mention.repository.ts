import { Injectable } from '@nestjs/common';
import { chunks, Database } from '#database';
import { MENTIONS, type MentionTerm, UNCHECKED } from './encoding.js';
import { selectKeys } from './sql.js';

/** The index of the people whom resources name without a reference. */
@Injectable()
export class MentionRepository {
  constructor(private readonly database: Database) {}

  async hasAny(): Promise<boolean> {
    return (await this.firstIn(MENTIONS, 1)).length > 0;
  }

  /** The keys of resources that a migration has marked. */
  unchecked(limit: number): Promise<number[]> {
    return this.firstIn(UNCHECKED, limit);
  }

  async keysWith(terms: MentionTerm[]): Promise<number[]> {
    const wanted = new Set(terms.map(({ term, qualifier }) => `${qualifier} ${term}`));
    const sql = `SELECT resource_key, term, qualifier FROM fhir_term WHERE slot = ${MENTIONS} AND ${this.database.sql.amongRare('term', ':...part')}`;
    const keys = new Set<number>();
    for (const part of chunks([...new Set(terms.map(({ term }) => term))])) {
      const rows = await this.database.select<MentionTerm & { resource_key: string }>({ sql, parameters: { part } });
      for (const row of rows) if (wanted.has(`${row.qualifier} ${row.term}`)) keys.add(Number(row.resource_key));
    }
    return [...keys];
  }

  private firstIn(slot: number, limit: number): Promise<number[]> {
    const sql = `SELECT resource_key FROM fhir_term WHERE slot = ${slot} ORDER BY term ASC, qualifier ASC, resource_key ASC`;
    return selectKeys(this.database, { sql, limit });
  }
}
