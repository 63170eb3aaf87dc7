import type { ObjectLiteral } from 'typeorm';
import type { HeldRow, HeldRows, RowMove } from './resident-holders.js';
import { Database } from '../database.js';
import { nextVersion, Stored } from '../stored.js';
import type { EntityClass } from '../table.js';

type ResidentRow = Stored & { resident_id: string; case_id?: string | null };

interface Options<Row> {
  /** Stores a row that has moved, for a table that announces its changes. */
  save?: (row: Row) => Promise<void>;
  resourcesOf?: (row: Row) => string[];
}

/** The rows of a table with a `resident_id`. Its other columns that end in `_id`, such as `case_id`, name their parents. */
export class ResidentTable<Row extends ResidentRow> implements HeldRows {
  constructor(
    private readonly database: Database,
    private readonly entity: EntityClass<Row>,
    private readonly options: Options<Row> = {},
  ) {}

  async of(residentId: string): Promise<HeldRow[]> {
    const rows = await this.database.repository(this.entity).findAmong('resident_id', [residentId]);
    return rows.map((row) => ({
      id: row.id,
      case_id: row.case_id ?? undefined,
      parents: Object.entries(row).flatMap(([column, value]) =>
        column.endsWith('_id') && column !== 'resident_id' && typeof value === 'string' ? value : [],
      ),
      resources: this.options.resourcesOf?.(row),
      isDeleted: row.deleted_at !== null,
    }));
  }

  async move(moves: RowMove[], _from: string, resident_id: string): Promise<void> {
    const cases = new Map(moves.map(({ id, case_id }) => [id, case_id]));
    for (const row of await this.database.repository(this.entity).findAmong('id', [...cases.keys()])) {
      // A deleted row's twin gets no new version, and the two must agree if an unmerge brings them back.
      const isLive = row.deleted_at === null;
      const moved = { ...(isLive ? nextVersion(row) : row), resident_id, case_id: cases.get(row.id) ?? row.case_id };
      const save = isLive ? this.options.save : undefined;
      await (save ? save(moved) : this.database.repository(this.entity).replace(moved));
    }
  }

  async erase(resident_id: string): Promise<void> {
    await this.database.repository<ObjectLiteral>(this.entity).delete({ resident_id });
  }
}
