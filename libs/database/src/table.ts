import type { DataSource, EntityMetadata, ObjectLiteral, SelectQueryBuilder, ValueTransformer } from 'typeorm';

export type EntityClass<T> = new () => T;
export type Row = Record<string, unknown>;

export interface TableColumn {
  name: string;
  type: 'text' | 'int' | 'bigint' | 'boolean';
  isPrimary: boolean;
  toStored: (value: unknown) => unknown;
  fromStored: (value: unknown) => unknown;
}

const TYPES = new Map<unknown, TableColumn['type']>([
  ['int', 'int'],
  ['integer', 'bigint'],
  ['bigint', 'bigint'],
  [Boolean, 'boolean'],
]);

const tables = new WeakMap<EntityMetadata, Table>();
const same = (value: unknown): unknown => value;

/** An entity's table, for statements so frequent that TypeORM's builder and hydration would cost more than they do. */
export class Table {
  readonly name: string;
  readonly columns: TableColumn[];
  /** The quoted names, with commas between. */
  readonly columnList: string;
  readonly hidesDeleted: boolean;

  private constructor({ tableName, columns, deleteDateColumn }: EntityMetadata) {
    this.name = tableName;
    this.hidesDeleted = deleteDateColumn !== undefined;
    this.columns = columns.map(({ databaseName, type, isPrimary, transformer }) => {
      const convert = transformer as ValueTransformer | undefined;
      return {
        name: databaseName,
        type: TYPES.get(type) ?? 'text',
        isPrimary,
        toStored: (value): unknown => (convert ? convert.to(value) : value) ?? null,
        fromStored: type === Boolean ? Boolean : (convert?.from.bind(convert) ?? same),
      };
    });
    this.columnList = this.columns.map(({ name }) => `"${name}"`).join(', ');
  }

  static of(dataSource: DataSource, entity: EntityClass<object>): Table {
    return Table.from(dataSource.getMetadata(entity));
  }

  static from(metadata: EntityMetadata): Table {
    const table = tables.get(metadata) ?? new Table(metadata);
    tables.set(metadata, table);
    return table;
  }

  /** Leaves deleted rows out. */
  selectWhere(conditions: string[]): string {
    const all = this.hidesDeleted ? [...conditions, '"deleted_at" IS NULL'] : conditions;
    return `SELECT ${this.columnList} FROM "${this.name}" WHERE ${all.join(' AND ')}`;
  }

  read<T>(rows: Row[]): T[] {
    for (const { name, fromStored } of this.columns) {
      if (fromStored !== same) for (const row of rows) row[name] = fromStored(row[name]);
    }
    return rows as T[];
  }
}

/** Like `getMany` for a query that selects its main entity whole, at a fraction of the cost for each row. */
export async function rowsOf<T extends ObjectLiteral>(query: SelectQueryBuilder<T>): Promise<T[]> {
  const { mainAlias } = query.expressionMap;
  if (!mainAlias) throw new Error('The query selects from no entity.');
  const table = Table.from(mainAlias.metadata);
  const columns = table.columns.map(({ name }) => `"${query.alias}"."${name}"`);
  return table.read(await query.select(columns.join(', ')).getRawMany<Row>());
}
