import { Injectable } from '@nestjs/common';
import { Database } from '#platform';
import type { StoredResource } from '#record';

export type Candidate = Omit<StoredResource, 'content' | 'is_read_only' | 'version'>;

/** Lists resources without their content, deleted ones too. The caller's rights are applied to what this gives. */
@Injectable()
export class ExportRepository {
  constructor(private readonly database: Database) {}

  async ofType(type: string, after: number, since: number, limit: number): Promise<Candidate[]> {
    const rows = await this.database.select<Candidate>({
      // The no-op keeps the planner on the index that gives the order.
      sql: 'SELECT resource_key, reference, type, method, residents, updated_at FROM fhir_resource WHERE type = :type AND resource_key > :after AND updated_at + 0 > :since ORDER BY resource_key ASC',
      parameters: { type, after, since },
      limit,
    });
    return rows.map((row) => ({ ...row, resource_key: Number(row.resource_key), updated_at: Number(row.updated_at) }));
  }
}
