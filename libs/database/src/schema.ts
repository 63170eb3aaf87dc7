import { type QueryRunner, Table, type TableColumnOptions, type TableIndexOptions } from 'typeorm';
import { ID_LENGTH } from './columns.js';
import type { Dialect } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { bind } from './statement.js';

type Column = Omit<TableColumnOptions, 'name'> & { references?: string };

interface TableShape {
  columns: Record<string, Column>;
  /** Defaults to `id`. */
  primaryKey?: string[];
  indexes?: Index[];
  appendOnly?: boolean;
  /** Its rows are little more than their key, so SQLite may store them in the key's own tree. */
  narrow?: boolean;
}

interface Index {
  on: string[];
  unique?: boolean;
  /** SQL Server treats NULLs as equal, so a unique index on a nullable column must filter them out. */
  where?: string;
}

/** The vocabulary of migrations. Released migrations depend on what it emits, so that must never change. */
export class Schema {
  private readonly dialect: Dialect;

  constructor(private readonly runner: QueryRunner) {
    this.dialect = dialectOf(runner.dataSource);
  }

  text(length?: number): Column {
    return this.dialect.text(length);
  }

  /** The column is as long as a FHIR id. */
  id(references?: string): Column {
    return { ...this.text(ID_LENGTH), references };
  }

  /** YYYY-MM-DD as text: it sorts correctly and no driver moves it into a time zone. */
  day(): Column {
    return this.text(10);
  }

  /** Epoch milliseconds. Date parameters are rounded by SQL Server's driver. */
  instant(): Column {
    return { type: 'bigint' };
  }

  integer(): Column {
    return { type: 'int' };
  }

  /** A whole number of up to 53 bits. */
  wholeKey(): Column {
    return this.dialect.whole;
  }

  flag(): Column {
    return this.dialect.flag;
  }

  nullable(column: Column): Column {
    return { ...column, isNullable: true };
  }

  /** The columns of `Stored`. */
  stored(): Record<string, Column> {
    return {
      id: this.id(),
      version: this.integer(),
      created_at: this.instant(),
      updated_at: this.instant(),
      deleted_at: this.nullable(this.instant()),
    };
  }

  /** Adds a nullable column. TypeORM's own way would copy the whole table on SQLite. */
  async addColumn(table: string, name: string, { type, length, collation, references }: Column): Promise<void> {
    // SQLite can add such a column, but TypeORM would not find the key's name there, and would rebuild the table.
    if (references) {
      throw new Error(
        `addColumn cannot give ${table}.${name} a foreign key to ${references}. ` +
          'Add the column as schema.id(), or keep the relation in a new table.',
      );
    }
    const collate = collation ? ` COLLATE ${this.dialect.quotesCollation ? `"${collation}"` : collation}` : '';
    await this.runner.query(
      `ALTER TABLE "${table}" ADD "${name}" ${type}${length ? `(${length})` : ''}${collate} NULL`,
    );
  }

  /** Gives every row, or the one with an id, a value in a column that has just been added. */
  async fill(table: string, column: string, value: string | boolean, id?: string): Promise<void> {
    const sql = `UPDATE "${table}" SET "${column}" = :value${id ? ' WHERE id = :id' : ''}`;
    const statement = { sql, parameters: { value, id } };
    await this.runner.query(...bind(statement, this.runner.dataSource.driver));
  }

  /** A statement that changes rows, in SQL that all three databases take. */
  async execute(sql: string, parameters: object): Promise<void> {
    await this.runner.query(...bind({ sql, parameters }, this.runner.dataSource.driver));
  }

  async hasRows(table: string): Promise<boolean> {
    return (await this.select(`SELECT id FROM "${table}" ORDER BY id ASC`, {}, 1)).length > 0;
  }

  async dropTable(table: string): Promise<void> {
    await this.runner.query(`DROP TABLE "${table}"`);
  }

  /** Adds an index to a table that already exists. */
  async addIndex(table: string, index: Index): Promise<void> {
    const { name, columnNames, isUnique, where } = indexOptions(table, index);
    const columns = columnNames.map((column) => `"${column}"`).join(', ');
    await this.runner.query(
      `CREATE ${isUnique ? 'UNIQUE ' : ''}INDEX "${name}" ON "${table}" (${columns})${where ? ` WHERE ${where}` : ''}`,
    );
  }

  /** Lets a transaction delete from an append-only table while it has a row of its own in `permits`. */
  async permitDeletes(table: string, permits: string): Promise<void> {
    for (const statement of this.dialect.permitDeletes(table, permits)) await this.runner.query(statement);
  }

  /** The rows of a table of `stored` columns that are not deleted, a batch at a time, as the driver gives them. */
  async *liveRows<Row extends Record<string, unknown>>(table: string): AsyncIterable<Row[]> {
    const sql = `SELECT * FROM "${table}" WHERE deleted_at IS NULL AND id > :after ORDER BY id ASC ${this.dialect.sql.rows(100, 0)}`;
    for (let after: unknown = ''; ;) {
      const rows = (await this.runner.query(
        ...bind({ sql, parameters: { after } }, this.runner.dataSource.driver),
      )) as Row[];
      if (rows.length === 0) return;
      yield rows;
      after = rows.at(-1)?.id;
    }
  }

  /** Some rows of a query that ends in an ORDER BY, as the driver gives them. */
  select<Row>(sql: string, parameters: object, limit: number): Promise<Row[]> {
    const statement = { sql: `${sql} ${this.dialect.sql.rows(limit, 0)}`, parameters };
    return this.runner.query(...bind(statement, this.runner.dataSource.driver)) as Promise<Row[]>;
  }

  /** Inserts rows with one statement, so give it at most 2,000 values. */
  async insert(table: string, rows: Record<string, unknown>[]): Promise<void> {
    const names = Object.keys(rows[0] ?? {}).map((name) => `"${name}"`);
    const sql = `INSERT INTO "${table}" (${names.join(', ')}) VALUES ${rows.map((_, index) => `(:...${index})`).join(', ')}`;
    await this.runner.query(...bind({ sql, parameters: rows.map(Object.values) }, this.runner.dataSource.driver));
  }

  async createTable(name: string, shape: TableShape): Promise<void> {
    const { primaryKey = ['id'], indexes = [] } = shape;
    const columns = Object.entries(shape.columns);
    await this.runner.createTable(
      new Table({
        name,
        withoutRowid: shape.narrow,
        columns: columns.map(([column, type]) => ({ ...type, name: column, isPrimary: primaryKey.includes(column) })),
        foreignKeys: columns.flatMap(([column, { references }]) =>
          references
            ? {
                name: `fk_${name}_${column}`,
                columnNames: [column],
                referencedTableName: references,
                referencedColumnNames: ['id'],
              }
            : [],
        ),
        indices: indexes.map((index) => indexOptions(name, index)),
      }),
    );
    if (shape.appendOnly) {
      for (const statement of this.dialect.appendOnly(name)) await this.runner.query(statement);
    }
  }
}

function indexOptions(table: string, { on, unique = false, where }: Index): TableIndexOptions {
  return { name: `${unique ? 'ux' : 'ix'}_${table}_${on.join('_')}`, columnNames: on, isUnique: unique, where };
}

/** Migrations only go forward: undoing one would drop care records or audit events. Restore a backup instead. */
export abstract class Migration {
  protected abstract change(schema: Schema): Promise<void>;

  up(runner: QueryRunner): Promise<void> {
    return this.change(new Schema(runner));
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Migrations cannot be reverted. Restore a backup instead.'));
  }
}
