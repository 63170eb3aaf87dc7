import { Injectable } from '@nestjs/common';
import { FindOptionsWhere, In, type ObjectLiteral, type SelectQueryBuilder } from 'typeorm';
import { chunks, Database, type EntityClass } from '#database';
import {
  caller,
  Clock,
  type Coverage,
  requestContext,
  isKeptUnder,
  OrganizationLimits,
  type Reach,
  type SqlCondition,
  auditContext,
} from '#platform';
import { Organization, OrganizationPath } from '../organization/organization.entity.js';
import { Resident } from '../resident/resident.entity.js';
import {
  allOf,
  amongReached,
  ANY_CASE,
  eachReached,
  hasTwin,
  isCase,
  KEPT,
  orOpened,
  type ReachedBy,
} from './reach-conditions.js';

/** Below this share of the tree it is quicker to collect a reach's residents than to test residents in turn. */
const NARROW_SHARE = 0.05;

/** Applies organization limits. Every query for residents' data goes through here. */
@Injectable()
export class ReachRepository extends OrganizationLimits {
  /** The resident whom each request reaches until it ends, keyed by the audit context that the request's parts share. */
  private readonly retained = new WeakMap<object, string>();

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {
    super();
  }

  /** Keeps a resident within this request's reach, so that it can store more after it has ended their case. */
  retain(residentId: string): void {
    this.retained.set(auditContext(), residentId);
  }

  residentCondition(column: string, scopes = requestContext().scopes): SqlCondition | undefined {
    return this.conditionFor(scopes, column, eachReached);
  }

  resourceCondition(column: string, scope: string, type: string, referenceColumn: string): SqlCondition | undefined {
    return this.conditionFor([scope], column, eachReached, () => hasTwin(type, referenceColumn));
  }

  /** Like `residentCondition`, but it also holds for the former residents. */
  knownCondition(column: string): SqlCondition | undefined {
    return this.conditionFor(requestContext().scopes, column, eachReached, () => ANY_CASE);
  }

  /** Limits cases, assessments and care plans, which a ward keeps. A scope such as `record:read` needs an open case. */
  caseCondition(residentColumn: string, caseColumn: string): SqlCondition | undefined {
    return this.conditionFor(requestContext().scopes, residentColumn, eachReached, (scope) =>
      isKeptUnder(scope) ? isCase(caseColumn) : undefined,
    );
  }

  /** The same as `residentCondition`, in the form that suits a query with no other criterion. */
  async listingCondition(column: string, withFormer = false): Promise<SqlCondition | undefined> {
    const roots = requestContext().scopes.flatMap((scope) => limitedTo(caller().reach(scope)) ?? []);
    if (roots.length === 0) return this.residentCondition(column);
    const [sizes] = await this.database.select<Record<'reached' | 'total', string | number>>({
      sql:
        'SELECT (SELECT COUNT(*) FROM organization_path WHERE ancestor_id IN (:...roots)) AS reached, ' +
        'COUNT(*) AS total FROM organization WHERE deleted_at IS NULL',
      parameters: { roots },
    });
    const isNarrow = Number(sizes?.reached) < Number(sizes?.total) * NARROW_SHARE;
    return this.conditionFor(requestContext().scopes, column, isNarrow ? amongReached : eachReached, () =>
      withFormer ? ANY_CASE : undefined,
    );
  }

  /**
   * Finds a row about a resident. A row out of reach looks absent, and is audited as a refusal.
   * @param caseColumn Pass this for a row that its case's ward keeps after the resident has left.
   */
  async find<Row extends ObjectLiteral>(
    entity: EntityClass<Row>,
    id: string,
    residentColumn: keyof Row & string,
    caseColumn?: keyof Row & string,
  ): Promise<Row | null> {
    const row = await this.database.repository(entity).findOneBy({ id } as ObjectLiteral as FindOptionsWhere<Row>);
    if (!row) return null;
    auditContext().concerns(String(row[residentColumn]));
    const condition = caseColumn
      ? this.caseCondition(`found.${residentColumn}`, `found.${caseColumn}`)
      : this.residentCondition(`found.${residentColumn}`);
    if (!condition) return row;
    const query = this.database.repository(entity).createQueryBuilder('found').select('found.id', 'id');
    const reached = await limited(query.where({ id: String(row.id) }), condition).getRawMany();
    if (reached.length === 0) auditContext().deny('outside the organization limit');
    return reached.length > 0 ? row : null;
  }

  /**
   * Whether this request reaches a resident. No refusal is audited.
   * @param kept A condition under which a case counts although it has ended.
   */
  async reaches(residentId: string, kept?: string): Promise<boolean> {
    return (await this.among([residentId], requestContext().scopes, kept)).size > 0;
  }

  async residentsWithin(scope: string, residentIds: string[]): Promise<Set<string>> {
    return caller().may(scope) ? this.among(residentIds, [scope]) : new Set();
  }

  async residentsKnown(scope: string, residentIds: string[]): Promise<Set<string>> {
    return caller().may(scope) ? this.among(residentIds, [scope], ANY_CASE) : new Set();
  }

  async kept(
    scope: string,
    kind: string,
    residentIds: string[],
  ): Promise<(residentId: string, key: string) => boolean> {
    const kept = KEPT.get(kind);
    const roots = limitedTo(caller().reach(scope)) ?? [];
    if (!kept || roots.length === 0) return () => false;
    const found = new Set<string>();
    for (const part of chunks([...new Set(residentIds)])) {
      const rows = await this.database.select<{ resident_id: string; kept_key: string | null }>({
        sql:
          `SELECT reach_kept.resident_id, ${kept.key} AS kept_key FROM ${kept.table} reach_kept ` +
          `INNER JOIN care_case stay ON stay.id = reach_kept.${kept.caseId} ` +
          'INNER JOIN organization_path below ON below.organization_id = stay.organization_id ' +
          'WHERE reach_kept.resident_id IN (:...part) AND stay.deleted_at IS NULL AND below.ancestor_id IN (:...roots)',
        parameters: { part, roots },
      });
      for (const { resident_id, kept_key } of rows) found.add(`${resident_id} ${kept_key}`);
    }
    return (residentId, key) => found.has(`${residentId} ${key}`);
  }

  /**
   * Tells, for `_links`, whether the caller may use each scope on each resident. Scopes of equal reach share a query.
   * @param foundUnder Scopes under which all the residents have just been found, and which so need no query.
   * @param withFormer Scopes that count for former residents too, as the link leads to what the caller keeps.
   */
  async permissions<Scope extends string>(
    scopes: Scope[],
    residentIds: string[],
    foundUnder: readonly string[] = [],
    withFormer: readonly string[] = [],
  ): Promise<(scope: Scope, residentId: string) => boolean> {
    const reachOf = (scope: string): string =>
      JSON.stringify([caller().reach(scope), caller().emergencyResidents(scope), withFormer.includes(scope)]);
    const byReach = new Map(foundUnder.map((scope) => [reachOf(scope), new Set(residentIds)]));
    const byScope = new Map<Scope, Set<string>>();
    for (const scope of scopes) {
      const reach = reachOf(scope);
      const within =
        byReach.get(reach) ??
        (await (withFormer.includes(scope)
          ? this.residentsKnown(scope, residentIds)
          : this.residentsWithin(scope, residentIds)));
      byReach.set(reach, within);
      byScope.set(scope, within);
    }
    return (scope, residentId) => byScope.get(scope)?.has(residentId) ?? false;
  }

  async coverage(reach: Reach): Promise<Coverage> {
    if (reach === 'everywhere') return () => true;
    if (reach.length === 0) return () => false;
    const paths = await this.database.repository(OrganizationPath).findBy({ ancestor_id: In(reach) });
    const covered = new Set<string | null>(paths.map(({ organization_id }) => organization_id));
    return (organizationId) => covered.has(organizationId);
  }

  /** The organizations in which the caller may use `scope`. */
  coverageOf(scope: string): Promise<Coverage> {
    return this.coverage(caller().reach(scope));
  }

  async hold(organizationId: string): Promise<boolean> {
    await this.lockTree('shared');
    return (await this.database.repository(Organization).findOneBy({ id: organizationId })) !== null;
  }

  /** Take this lock before any other. */
  lockTree(mode: 'shared' | 'exclusive'): Promise<void> {
    return this.database.lock('organizations', mode);
  }

  private async among(residentIds: string[], scopes: readonly string[], kept?: string): Promise<Set<string>> {
    const condition = this.conditionFor(scopes, 'resident.id', eachReached, () => kept);
    if (!condition) return new Set(residentIds);
    const within = new Set<string>();
    for (const part of chunks([...new Set(residentIds)])) {
      const query = this.database.repository(Resident).createQueryBuilder('resident').select('resident.id', 'id');
      query.where('resident.id IN (:...part)', { part });
      const rows = await limited(query, condition).getRawMany<{ id: string }>();
      for (const { id } of rows) within.add(id);
    }
    return within;
  }

  private conditionFor(
    scopes: readonly string[],
    column: string,
    reachedBy: ReachedBy,
    keptUnder?: (scope: string) => string | undefined,
  ): SqlCondition | undefined {
    const limits = scopes.flatMap((scope) => {
      const roots = limitedTo(caller().reach(scope));
      if (!roots) return [];
      const opened = caller()
        .emergencyResidents(scope)
        .concat(this.retained.get(auditContext()) ?? []);
      return { roots, opened: roots.length > 0 ? opened : [], kept: keptUnder?.(scope) };
    });
    const distinct = new Map(limits.map((limit) => [JSON.stringify(limit), limit]));
    return allOf(
      [...distinct.values()].map(({ roots, opened, kept }, index) => {
        const name = `reach${index}`;
        const limit = { name, roots, userId: caller().userId, today: this.clock.today(), kept };
        return orOpened(reachedBy(column, limit), column, opened, name);
      }),
    );
  }
}

export function limited<Row extends ObjectLiteral>(
  query: SelectQueryBuilder<Row>,
  condition?: SqlCondition,
): SelectQueryBuilder<Row> {
  return condition ? query.andWhere(condition.sql, condition.parameters) : query;
}

export function limitedTo(reach: Reach): readonly string[] | undefined {
  return reach === 'everywhere' ? undefined : reach;
}
