import type { Driver, EntityMetadata } from 'typeorm';

export type EntityClass<T> = new () => T;
export type Row = Record<string, unknown>;

export interface TableColumn {
  name: string;
  property: string;
  /** The type as the database names it, without the length. */
  type: string;
  /** The length is empty for a type that has none. */
  length: string;
  isPrimary: boolean;
  /** Gives the column's value in an entity, as the driver takes it. */
  valueIn: (entity: Row) => unknown;
  fromStored: (value: unknown) => unknown;
}

/** Rows of one table, as entities. */
export interface TableRows {
  table: Table;
  rows: Row[];
}

const tables = new WeakMap<EntityMetadata, Table>();

/** What bulk statements and SQL written by hand need to know of an entity. */
export class Table {
  readonly name: string;
  readonly columns: TableColumn[];
  /** The quoted names, with commas between. */
  readonly columnList: string;
  /** The depth is greater than that of every table that this one refers to. */
  readonly depth: number;

  private constructor(metadata: EntityMetadata, driver: Driver) {
    this.name = metadata.tableName;
    this.columns = metadata.columns.map((column) => ({
      name: column.databaseName,
      property: column.propertyName,
      type: driver.normalizeType(column),
      length: driver.getColumnLength(column),
      isPrimary: column.isPrimary,
      valueIn: (entity): unknown => driver.preparePersistentValue(entity[column.propertyName], column) ?? null,
      fromStored: (value): unknown => driver.prepareHydratedValue(value, column),
    }));
    this.columnList = this.columns.map(({ name }) => `"${name}"`).join(', ');
    const parents = metadata.foreignKeys.map((key) => key.referencedEntityMetadata).filter((one) => one !== metadata);
    this.depth = Math.max(0, ...parents.map((parent) => Table.of(parent).depth + 1));
  }

  static of(metadata: EntityMetadata): Table {
    const table = tables.get(metadata) ?? new Table(metadata, metadata.dataSource.driver);
    tables.set(metadata, table);
    return table;
  }

  /** Turns rows, as the driver gives them, into entities in place. Columns that were not selected stay absent. */
  read<T>(rows: Row[]): T[] {
    for (const { name, property, fromStored } of this.columns) {
      if (rows[0]?.[name] === undefined) continue;
      for (const row of rows) {
        row[property] = fromStored(row[name]);
        if (property !== name) delete row[name];
      }
    }
    return rows as T[];
  }
}
