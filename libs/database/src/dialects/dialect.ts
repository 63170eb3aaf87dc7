import type { DataSourceOptions, Driver, QueryRunner, TableColumnOptions } from 'typeorm';
import type { Settings } from '#platform';
import type { Row, Table } from '../table.js';

export interface Insertion {
  table: Table;
  rows: Row[];
}

export type LockMode = 'exclusive' | 'shared';

/** `collision` and `duplicate` are cured by running the transaction again; `outage` is not the caller's fault; an `overdue` statement was stopped at its deadline. */
export type FaultKind = 'collision' | 'duplicate' | 'outage' | 'overdue';

export type ColumnType = Pick<TableColumnOptions, 'type' | 'length' | 'collation'>;

/** Everything that differs between the three databases. No other code may ask which one is in use. */
export interface Dialect {
  /** It runs in this process and has one writer, so its statements go through `SqliteConnections`. */
  readonly isEmbedded: boolean;
  options(settings: Settings): DataSourceOptions;
  /** Where opening it the usual way may create or rewrite the database. */
  optionsToInspect?(settings: Settings): DataSourceOptions;

  /**
   * A dialect may leave `begin`, `lock`, `insert` and `change` unanswered, as the server still runs them before whatever
   * follows. After one has failed, the rest of the transaction fails, and `earlierFault` tells why.
   */
  earlierFault?(runner: QueryRunner): Error | undefined;
  begin(runner: QueryRunner): Promise<unknown>;
  commit(runner: QueryRunner): Promise<unknown>;
  rollback(runner: QueryRunner): Promise<unknown>;
  /** In a transaction: lets the statements of `work` take as long as they need. */
  withoutDeadline?<T>(runner: QueryRunner, work: () => Promise<T>): Promise<T>;
  /** Takes named locks, in the order given, that last until the transaction ends. */
  lock(runner: QueryRunner, names: string[], mode: LockMode): Promise<unknown>;
  /** Runs one of a small, fixed set of statements whose best plan does not depend on the parameters. */
  repeated(runner: QueryRunner, sql: string, parameters: unknown[]): Promise<Row[]>;
  /** The same for a statement whose text depends on the request. */
  recurring?(runner: QueryRunner, sql: string, parameters: unknown[]): Promise<Row[]>;
  insert(runner: QueryRunner, insertions: Insertion[]): Promise<unknown>;
  /** Where one statement takes all the rows, and so needs no transaction around it. */
  insertAlone?(runner: QueryRunner, insertions: Insertion[]): Promise<unknown>;
  /** In a transaction: a statement whose result nobody reads. */
  change?(runner: QueryRunner, sql: string, parameters: unknown[], mayKeepPlan: boolean): Promise<unknown>;
  /** What follows an ORDER BY to take some of its rows. */
  rows(limit: number, offset: number): string;
  /** `column IN (subquery)`, written so that the subquery runs first, once, whatever the planner estimates. */
  among(column: string, subquery: string): string;
  /** Narrows a SELECT that ends in conditions to the subquery's values, where `column` is not the first of its index. */
  selectAmong?(select: string, column: string, subquery: string): string;
  /** `column IN (subquery)` as a test of rows that were found otherwise. The subquery runs once for all of them. */
  isIn(column: string, subquery: string): string;
  /** The size of a text, which the database knows without reading it. */
  bytesOf(column: string): string;
  /** `column IN (list)` for texts that each match few rows. Without statistics, a planner may take a long list for most of a table. */
  amongRare?(column: string, list: string): string;
  /** `column IN (values)` and its parameters, where one statement can take a list of any length. */
  oneOf?(column: string, values: string[]): [condition: string, parameters: unknown[]];
  faultKind(error: DriverError): FaultKind | undefined;
  /** Something about the database's own set-up that operations should change. */
  advice?(runner: QueryRunner): Promise<Advice | undefined>;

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
