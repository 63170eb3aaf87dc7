import {
  type EntityManager,
  type FindOptionsWhere,
  In,
  InsertResult,
  type ObjectLiteral,
  type QueryDeepPartialEntity,
  Repository,
} from 'typeorm';
import { chunks } from './chunks.js';
import type { Connection, SqlPhrases } from './dialects/dialect.js';
import { LookupKind } from './lookup.js';
import type { QueuedInserts, Summarize } from './queued-inserts.js';
import { type EntityClass, type Row, Table } from './table.js';

/** What a repository needs of the transactional connection, besides the entity manager. */
interface BulkAccess {
  sql: SqlPhrases;
  write(work: (connection: Connection) => Promise<void>): Promise<void>;
  lookUp(kind: LookupKind, keys: readonly unknown[]): Promise<Row[]>;
  queue(): QueuedInserts;
}

/** TypeORM's repository, with methods for any number of rows. SQL Server takes only 2,100 parameters in a statement. */
export class EntityRepository<Entity extends ObjectLiteral> extends Repository<Entity> {
  private readonly lookups = new Map<string, LookupKind>();

  constructor(
    entity: EntityClass<Entity>,
    manager: EntityManager,
    private readonly bulk: BulkAccess,
  ) {
    super(entity, manager);
  }

  /** Inserts whole rows, with one statement however many they are. */
  override async insert(entities: Entity | Entity[]): Promise<InsertResult>;
  override async insert(
    entities: QueryDeepPartialEntity<Entity> | QueryDeepPartialEntity<Entity>[],
  ): Promise<InsertResult>;
  override async insert(entities: object): Promise<InsertResult> {
    const rows = [entities].flat() as Row[];
    if (rows.length > 0) await this.bulk.write((connection) => connection.insert([{ table: this.table, rows }]));
    return new InsertResult();
  }

  /** Writes every column of rows that exist. The caller is in a transaction, and holds the locks that guard them. */
  async replace(entities: Entity | Entity[]): Promise<void> {
    const rows = [entities].flat() as Row[];
    if (rows.length > 0) await this.bulk.write((connection) => connection.update({ table: this.table, rows }));
  }

  /**
   * Queues rows to be inserted before the transaction's next query or with its commit, together with those of other
   * tables. This saves round trips for the most frequent writes, but an error in the rows is thrown only then.
   */
  queueInsert(entities: readonly Entity[]): void {
    this.bulk.queue().add(this.table, entities);
  }

  /** Queues items, of which `summarize` makes one row at the commit. */
  queueSummary<Item>(summarize: Summarize<Item> & ((items: Item[]) => Entity), items: readonly Item[]): void {
    this.bulk.queue().addToSummary(this.table, summarize, items);
  }

  /** Finds the rows, including deleted ones, that have one of the values in a column. */
  findAmong(column: keyof Entity & string, values: readonly unknown[]): Promise<Entity[]>;
  findAmong<Selected extends keyof Entity & string>(
    column: keyof Entity & string,
    values: readonly unknown[],
    select: readonly Selected[],
  ): Promise<Pick<Entity, Selected>[]>;
  async findAmong(column: string, values: readonly unknown[], select?: readonly string[]): Promise<object[]> {
    if (values.length === 0) return [];
    const name = select ? `${column} ${select.join()}` : column;
    const kind = this.lookups.get(name) ?? new LookupKind(this.table, this.bulk.sql, column, select);
    this.lookups.set(name, kind);
    return kind.entitiesOf(await this.bulk.lookUp(kind, values));
  }

  /** Removes for good the rows that have one of the values in a column. */
  async deleteAmong(column: keyof Entity & string, values: readonly unknown[]): Promise<void> {
    for (const part of chunks(values)) await this.delete({ [column]: In(part) } as FindOptionsWhere<Entity>);
  }

  /** Counts the rows that are not deleted, for each of the values in a column. A value without rows is left out. */
  async countAmong(column: keyof Entity & string, values: string[]): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    for (const part of chunks(values)) {
      const rows = await this.createQueryBuilder('counted')
        .select(`counted.${column}`, 'value')
        .addSelect('COUNT(*)', 'total')
        .where(`counted.${column} IN (:...part)`, { part })
        .groupBy(`counted.${column}`)
        .getRawMany<{ value: string; total: number | string }>();
      for (const { value, total } of rows) counts.set(value, Number(total));
    }
    return counts;
  }

  private get table(): Table {
    return Table.of(this.metadata);
  }
}
