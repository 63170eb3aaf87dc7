import { Injectable } from '@nestjs/common';
import { chunks, Database, type Statement } from '#database';
import { Rights } from './rights/rights.js';
import { ContentRepository } from '../store/content.repository.js';
import { type StoredResource, Term } from '../store/record.entity.js';
import type { Sized } from '../store/sized.js';
import { Conditions, rankOf, type Selection } from './conditions.js';
import { type Criterion, type IndexCriterion, RANK, type Where } from './criterion.js';
import { after, type Position, type SortKey, sortsByText, sortValue } from './sort.js';
import { byResource, Sql } from '../store/sql.js';
import { aboutResident } from './term-criteria.js';

/** From this many matches, a page fills sooner by testing resources in order than by collecting the matches. */
const COMMON_FROM = 2000;

/** Whether the search starts from a few keys and reaches everything else by key. */
const isNarrow = ({ start }: Selection): boolean => start !== undefined && rankOf(start) <= RANK.identifier;

/** Every query here is limited to what the caller may search. */
@Injectable()
export class SearchRepository {
  constructor(
    private readonly database: Database,
    private readonly rights: Rights,
    private readonly contents: ContentRepository,
  ) {}

  /** Chooses the criterion to start from. */
  async plan(type: string, asked: Criterion[]): Promise<Selection> {
    // The rights imply this criterion, but a search cannot start from them.
    const resident = this.rights.onlyResident(type);
    const criteria = resident ? [aboutResident(resident), ...asked] : asked;
    for (const criterion of criteria.toSorted((a, b) => rankOf(a) - rankOf(b))) {
      const rank = rankOf(criterion);
      const isRare =
        rank < RANK.unsure || (rank < RANK.never && criterion.kind === 'index' && !(await this.isCommon(criterion)));
      if (isRare) return { type, criteria, start: criterion };
    }
    return { type, criteria };
  }

  /** Returns matches in the order of creation, which no update changes. */
  async inKeyOrder(selection: Selection, limit: number, afterKey?: number): Promise<Sized[]> {
    const conditions = new Conditions(this.rights, this.database);
    // With a set to start from, the no-op keeps the planner from reading the whole table in key order instead.
    const order = selection.start ? 'found.resource_key + 0' : 'found.resource_key';
    const from = afterKey === undefined ? '' : ` AND ${order} > ${conditions.sql.value(afterKey)}`;
    const sql = `FROM fhir_resource found WHERE ${conditions.of(selection, 'found')}${from} ORDER BY ${order} ASC`;
    const statement = { sql, parameters: conditions.sql.parameters, limit, plan: planFor(selection) };
    return this.contents.select(statement, true, conditions.prefix);
  }

  /** The first matches, with their contents. */
  async loaded(type: string, criteria: Criterion[], limit: number): Promise<StoredResource[]> {
    return this.contents.load(await this.inKeyOrder(await this.plan(type, criteria), limit));
  }

  async count(selection: Selection): Promise<number> {
    const conditions = new Conditions(this.rights, this.database);
    const sql = `SELECT COUNT(*) AS total FROM fhir_resource found WHERE ${conditions.of(selection, 'found')}`;
    const [row] = await this.database.select<{ total: unknown }>({
      sql: conditions.prefix + sql,
      parameters: conditions.sql.parameters,
    });
    return Number(row?.total);
  }

  async positions(selection: Selection, sort: SortKey[], limit: number, from?: Position): Promise<Position[]> {
    const conditions = new Conditions(this.rights, this.database);
    const values = sort.map((key, index) => `${sortValue(key, 'found', conditions.sql)} AS by${index}`);
    const columns = [
      ...sort.map(({ isDescending }, index) => ({ name: `by${index}`, isDescending })),
      { name: 'resource_key', isDescending: sort.at(-1)?.isDescending ?? false },
    ];
    const matches = `SELECT ${[...values, 'found.resource_key'].join(', ')} FROM fhir_resource found WHERE ${conditions.of(selection, 'found')}`;
    const order = columns.map(({ name, isDescending }) => `${name} ${isDescending ? 'DESC' : 'ASC'}`).join(', ');
    const sql = `${conditions.prefix}SELECT * FROM (${matches}) sorted${from ? ` WHERE ${after(columns, from, conditions.sql)}` : ''} ORDER BY ${order}`;
    const rows = await this.database.select<Record<string, string | number>>({
      sql,
      parameters: conditions.sql.parameters,
      limit,
      plan: planFor(selection),
    });
    return rows.map((row) => [
      ...sort.map((key, index) => (sortsByText(key) ? String : Number)(row[`by${index}`])),
      Number(row.resource_key),
    ]);
  }

  /** Returns index rows. The keys must be of resources that the caller may see. */
  async termsOf(keys: number[], where: Where): Promise<Omit<Term, 'slot'>[]> {
    const found = [];
    for (const part of chunks(keys)) {
      const builder = new Sql();
      const sql = `SELECT resource_key, term, qualifier FROM ${byResource('fhir_term')} held WHERE held.resource_key IN ${builder.list(part)} AND ${where('held', builder)} ORDER BY resource_key ASC, slot ASC, term ASC, qualifier ASC`;
      found.push(await this.database.select({ sql, parameters: builder.parameters }, Term));
    }
    return found.flat();
  }

  private async isCommon({ table, where }: IndexCriterion): Promise<boolean> {
    const builder = new Sql();
    const sql = `SELECT slot FROM ${table} held WHERE ${where('held', builder)} ORDER BY slot ASC`;
    const rows = await this.database.select({ sql, parameters: builder.parameters, offset: COMMON_FROM, limit: 1 });
    return rows.length > 0;
  }
}

/** The best plan of a wide search depends on how common its values are. */
const planFor = (selection: Selection): Statement['plan'] => (isNarrow(selection) ? 'one' : 'by values');
