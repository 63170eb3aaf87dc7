import type { DataSource, DataSourceOptions, Driver, QueryRunner, TableColumnOptions } from 'typeorm';
import type { Settings } from '#platform';
import type { Lock } from '../locks.js';
import type { Row, TableRows } from '../table.js';

/**
 * Retrying the transaction resolves a `collision` or a `duplicate`. An `outage` means that the database is unavailable.
 * An `overdue` statement was stopped at its deadline.
 */
export type FaultKind = 'collision' | 'duplicate' | 'outage' | 'overdue';

export type ColumnType = Pick<TableColumnOptions, 'type' | 'length' | 'collation'>;

export interface Query {
  /** The text uses the driver's own placeholders. */
  sql: string;
  values: unknown[];
  /** Whether the server should keep one plan for it, or make a plan for each set of values. By default it chooses. */
  plan?: 'one' | 'by values';
}

export interface Outcome {
  rows?: Row[];
  changes?: number;
}

/** One connection, for one statement at a time. */
export interface Connection {
  query(query: Query): Promise<Outcome>;
  /** Inserts all the rows or none, also outside a transaction. Parents come before their children. */
  insert(tables: TableRows[]): Promise<void>;
  /** Writes every column of existing rows, by their primary keys. Call it in a transaction. */
  update(rows: TableRows): Promise<void>;
  /** Begins a transaction, and takes its first locks. */
  begin(locks: Lock[]): Promise<void>;
  /** Takes named locks, in the order given, that last until the transaction ends. */
  lock(locks: Lock[]): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
  release(): Promise<void>;
}

export interface Pool {
  /** Runs a SELECT outside any transaction. */
  read(query: Query): Promise<Outcome>;
  /** Gives a connection that may write. On SQLite its callers take turns. */
  connect(): Promise<Connection>;
  /** Removes what an embedded database still holds of deleted rows. */
  dropOldCopies?(): Promise<void>;
  /** Also destroys the data source. */
  close(): Promise<void>;
}

/** Pieces of SQL that each database needs in another form, for queries that are written by hand. */
export interface SqlPhrases {
  /** What follows an ORDER BY to take some of its rows. */
  rows: (limit: number, offset: number) => string;
  /** `column IN (subquery)`, written so that the subquery runs first, once, whatever the planner estimates. */
  among: (column: string, subquery: string) => string;
  /** Narrows a SELECT that ends in conditions to the subquery's values, where `column` is not the first of its index. */
  selectAmong: (select: string, column: string, subquery: string) => string;
  /** `column IN (subquery)` as a test of rows that were found otherwise. The subquery runs once for all of them. */
  isIn: (column: string, subquery: string) => string;
  /** The size of a text, which the database knows without reading it. */
  bytesOf: (column: string) => string;
  /** `column IN (list)` for texts that each match few rows. Without statistics, a planner may take a long list for most of a table. */
  amongRare: (column: string, list: string) => string;
  /** `column IN (values)` and its parameters, in a form whose text does not depend on the values where that is possible. */
  oneOf: (column: { name: string; type: string }, values: unknown[]) => Pick<Query, 'sql' | 'values'>;
}

/** Everything that differs between the three databases. No other code may ask which one is in use. */
export interface Dialect {
  /** Whether the database runs in this process and has one writer. */
  readonly isEmbedded: boolean;
  options(settings: Settings): DataSourceOptions;
  /** Options that change nothing, for a database that the usual options may create or rewrite. */
  optionsToInspect?(settings: Settings): DataSourceOptions;
  pool(dataSource: DataSource, settings: Settings | undefined): Pool;
  /** Runs migrations in one transaction with no deadline, under a lock that makes instances take turns. */
  migrating<T>(runner: QueryRunner, work: () => Promise<T>): Promise<T>;
  readonly sql: SqlPhrases;
  faultKind(error: DriverError): FaultKind | undefined;
  /** Finds a setting of the database server that its operator should change. */
  advice?(select: (sql: string) => Promise<Row[]>): Promise<Advice | undefined>;

  /** Unicode text that compares by code point. Without a length it is unbounded and cannot be indexed. */
  text(length?: number): ColumnType;
  /** Corrects TypeORM's driver where it would report a difference between an entity and its table that is none. */
  adaptDriver?(driver: Driver): void;
  readonly quotesCollation?: boolean;
  readonly flag: ColumnType;
  /** A 64-bit integer. As a table's only key column, it is what the table is stored by. */
  readonly whole: ColumnType;
  /** Statements that make the database refuse UPDATE and DELETE on a table. */
  appendOnly(table: string): string[];
  /** Statements that let an append-only table take DELETE from a transaction that sees a row in `permits`. */
  permitDeletes(table: string, permits: string): string[];
}

export interface Advice {
  text: string;
  /** Whether `rai doctor` fails for it. */
  isGrave: boolean;
}

export interface DriverError {
  code?: unknown;
  number?: unknown;
  message: string;
}
