import { Injectable } from '@nestjs/common';
import type { Statement } from '#database';
import { after } from '../sort.js';
import { allOf, Sql } from '../../store/sql.js';
import { ContentRepository } from '../../store/content.repository.js';
import type { Sized } from '../../store/sized.js';

export interface HistoryScope {
  key?: number;
  types?: string[];
  since?: number;
}

const NEWEST_FIRST = ['updated_at', 'resource_key', 'version'] as const;

export const positionOf = (row: Sized): number[] => NEWEST_FIRST.map((column) => row[column]);

@Injectable()
export class HistoryRepository {
  constructor(private readonly contents: ContentRepository) {}

  /** The current versions are read first: one that is replaced meanwhile is then found among the past ones. */
  async newestFirst(scope: HistoryScope, limit: number, from?: number[]): Promise<Sized[]> {
    const current = await this.contents.select(statement('fhir_resource', scope, limit, from), false);
    const past = await this.contents.select(statement('fhir_version', scope, limit, from), false);
    const distinct = new Map([...current, ...past].map((row) => [String(positionOf(row)), row]));
    return [...distinct.values()]
      .sort((a, b) => b.updated_at - a.updated_at || b.resource_key - a.resource_key || b.version - a.version)
      .slice(0, limit);
  }
}

function statement(table: string, { key, types, since }: HistoryScope, limit: number, from?: number[]): Statement {
  const sql = new Sql();
  // The index by type gives the order for one type only. For several, the no-op keeps the planner on that by time.
  const type = types?.length === 1 ? 'type' : `CONCAT(type, '')`;
  const columns = NEWEST_FIRST.map((name) => ({ name, isDescending: true }));
  const conditions = [
    ...(key === undefined ? [] : [`resource_key = ${sql.value(key)}`]),
    ...(types ? [`${type} IN ${sql.list(types)}`] : []),
    ...(since === undefined ? [] : [`updated_at >= ${sql.value(since)}`]),
    ...(from ? [`updated_at <= ${sql.value(from[0] ?? 0)}`, after(columns, from, sql)] : []),
  ];
  const order = NEWEST_FIRST.map((column) => `${column} DESC`).join(', ');
  return { sql: `FROM ${table} WHERE ${allOf(conditions)} ORDER BY ${order}`, parameters: sql.parameters, limit };
}
