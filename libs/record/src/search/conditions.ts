import type { Database } from '#database';
import type { Rights } from './rights/rights.js';
import { type Branch, type Criterion, type IndexCriterion, RANK } from './criterion.js';
import { allOf, byResource, Sql } from '../store/sql.js';

/** What a search is to find, and the criterion from whose matches it starts. */
export interface Selection {
  type: string;
  criteria: Criterion[];
  start?: Criterion;
}

/** Each index filter nests the query one level deeper. */
const MAX_INDEX_FILTERS = 2;

const isIndexFilter = (criterion: Criterion): criterion is IndexCriterion =>
  criterion.kind === 'index' && !criterion.negated;

type Link = Extract<Criterion, { kind: 'chain' | 'has' }>;
type OwnCriterion = Exclude<Criterion, Link>;

const isLink = (criterion: Criterion): criterion is Link => criterion.kind === 'chain' || criterion.kind === 'has';

export function rankOf(criterion: Criterion): number {
  if (criterion.kind === 'index' || criterion.kind === 'column') return criterion.rank;
  const branches = criterion.kind === 'chain' ? criterion.targets : [criterion.source];
  // Starting from the far end is nearly always cheaper than following the link of every candidate.
  return Math.min(RANK.unsure - 1, Math.max(...branches.map((branch) => rankOf(branch.criterion))) + 1);
}

/**
 * Writes a selection as SQL. One criterion is a set to start from, and the others test each member of it by the
 * resource's key, so a search that names a patient costs what that patient's data costs. A chain or `_has` is followed
 * for the whole set at once, so that a resource which many members link to is tested only once.
 */
export class Conditions {
  readonly sql = new Sql();
  private readonly namedSets: string[] = [];

  constructor(
    private readonly rights: Rights,
    private readonly database: Database,
  ) {}

  /** The WITH clause that the statement must start with, once its conditions are written. */
  get prefix(): string {
    return this.namedSets.length === 0 ? '' : `WITH ${this.namedSets.join(', ')} `;
  }

  of(selection: Selection, row: string): string {
    const links = selection.criteria.filter(isLink).filter((link) => link !== selection.start);
    if (links.length === 0) return this.ownConditions(selection, row);
    const one = this.sql.alias();
    const candidates = this.named(
      `SELECT ${one}.resource_key, ${one}.reference FROM fhir_resource ${one} WHERE ${this.ownConditions(selection, one)}`,
    );
    return allOf([
      this.database.sql.among(`${row}.resource_key`, `SELECT resource_key FROM ${candidates}`),
      ...links.map((link) => this.followed(link, row, candidates)),
    ]);
  }

  /** The conditions for all criteria except chains and `_has` that the search does not start from. */
  private ownConditions({ type, criteria, start }: Selection, row: string): string {
    // The no-op keeps the planner from reading all of the type when there is a better way in.
    const typeColumn = start ? `CONCAT(${row}.type, '')` : `${row}.type`;
    const candidates = start?.kind === 'index' ? criteria.filter(isIndexFilter) : [];
    const filters = candidates.filter((one) => one !== start).slice(0, MAX_INDEX_FILTERS);
    const others = criteria.filter((criterion) => !filters.some((one) => one === criterion));
    return allOf([
      `${typeColumn} = ${this.sql.value(type)}`,
      `${row}.method <> 'DELETE'`,
      ...others.flatMap((criterion) => {
        if (criterion === start) return this.asSet(criterion, row, filters);
        return isLink(criterion) ? [] : this.asTest(criterion, row);
      }),
      ...this.rights.condition(type, 's', row, this.sql),
    ]);
  }

  private asSet(criterion: Criterion, row: string, filters: IndexCriterion[]): string {
    const link = this.sql.alias();
    const other = this.sql.alias();
    const { among } = this.database.sql;
    const matching = (column: string, { type, criterion }: Branch): string => {
      const start = rankOf(criterion) < RANK.never ? criterion : undefined;
      return `SELECT ${other}.${column} FROM fhir_resource ${other} WHERE ${this.of({ type, criteria: [criterion], start }, other)}`;
    };
    const keysIn = (table: string, where: string): string =>
      `SELECT ${link}.resource_key FROM ${table} ${link} WHERE ${where}`;
    const hasKeyIn = (keys: string): string => among(`${row}.resource_key`, this.filtered(keys, filters));
    switch (criterion.kind) {
      case 'column':
        return criterion.where(row, this.sql);
      case 'index':
        return hasKeyIn(keysIn(criterion.table, criterion.where(link, this.sql)));
      case 'chain': {
        const targets = criterion.targets.map((target) => matching('reference', target)).join(' UNION ALL ');
        const links = keysIn('fhir_term', criterion.link(link, this.sql));
        return hasKeyIn(this.database.sql.selectAmong(links, `${link}.term`, targets));
      }
      case 'has': {
        const links = `${criterion.link(link, this.sql)} AND ${among(`${link}.resource_key`, matching('resource_key', criterion.source))}`;
        return among(`${row}.reference`, `SELECT ${link}.term FROM ${byResource('fhir_term')} ${link} WHERE ${links}`);
      }
    }
  }

  /** Narrows a set of keys in the index, in one pass for each criterion, so that fewer resources are fetched. */
  private filtered(keys: string, filters: IndexCriterion[]): string {
    return filters.reduce((set, { table, where }) => {
      const held = this.sql.alias();
      const isMember = this.database.sql.among(`${held}.resource_key`, set);
      return `SELECT ${held}.resource_key FROM ${byResource(table)} ${held} WHERE ${isMember} AND ${where(held, this.sql)}`;
    }, keys);
  }

  private asTest(criterion: OwnCriterion, row: string): string {
    if (criterion.kind === 'column') return criterion.where(row, this.sql);
    const held = this.sql.alias();
    const rows = `FROM ${byResource(criterion.table)} ${held} WHERE ${held}.resource_key = ${row}.resource_key AND ${criterion.where(held, this.sql)}`;
    // This counts, as a planner may turn EXISTS into a join that starts from the wrong side when its statistics are
    // old.
    return `(SELECT COUNT(*) ${rows}) ${criterion.negated ? '=' : '>'} 0`;
  }

  /** Collects the candidates' links, searches among the resources at their far ends, and comes back along the links. */
  private followed(criterion: Link, row: string, candidates: string): string {
    const { database } = this;
    const link = this.sql.alias();
    // A link is an index row, which has the key of the resource that refers and the reference to the other.
    const referring = { ofResource: 'resource_key', ofLink: 'resource_key' };
    const referred = { ofResource: 'reference', ofLink: 'term' };
    const { near, far, table, branches } =
      criterion.kind === 'chain'
        ? { near: referring, far: referred, table: byResource('fhir_term'), branches: criterion.targets }
        : { near: referred, far: referring, table: 'fhir_term', branches: [criterion.source] };

    const links = this.named(
      database.sql.selectAmong(
        `SELECT ${link}.resource_key, ${link}.term FROM ${table} ${link} WHERE ${criterion.link(link, this.sql)}`,
        `${link}.${near.ofLink}`,
        `SELECT ${near.ofResource} FROM ${candidates}`,
      ),
    );
    const start: Criterion = {
      kind: 'column',
      rank: RANK.id,
      where: (other) => database.sql.among(`${other}.${far.ofResource}`, `SELECT DISTINCT ${far.ofLink} FROM ${links}`),
    };
    const matches = branches.map(({ type, criterion }) => {
      const other = this.sql.alias();
      return `SELECT ${other}.${far.ofResource} FROM fhir_resource ${other} WHERE ${this.of({ type, criteria: [start, criterion], start }, other)}`;
    });
    return database.sql.isIn(
      `${row}.${near.ofResource}`,
      `SELECT ${near.ofLink} FROM ${links} WHERE ${database.sql.isIn(`${links}.${far.ofLink}`, matches.join(' UNION ALL '))}`,
    );
  }

  private named(select: string): string {
    const name = this.sql.alias();
    this.namedSets.push(`${name} AS (${select})`);
    return name;
  }
}
