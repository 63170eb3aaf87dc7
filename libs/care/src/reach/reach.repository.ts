import { Injectable } from '@nestjs/common';
import { In, type ObjectLiteral, type SelectQueryBuilder } from 'typeorm';
import {
  caller,
  chunks,
  type Coverage,
  currentCall,
  Database,
  type EntityClass,
  OrganizationLimits,
  type Reach,
  type SqlCondition,
  trail,
} from '#platform';
import { Organization, OrganizationPath } from '../organization/organization.entity.js';
import { Resident } from '../resident/resident.entity.js';
import { allOf, amongReached, eachReached, orOpened, type ReachedBy } from './reach-conditions.js';

/** Below this share of the tree it is quicker to collect a reach's residents than to test residents in turn. */
const NARROW_SHARE = 0.05;

/** Applies organization limits. Every query for residents' data goes through here. */
@Injectable()
export class ReachRepository extends OrganizationLimits {
  constructor(private readonly database: Database) {
    super();
  }

  residentCondition(column: string, scopes = currentCall().scopes): SqlCondition | undefined {
    return this.conditionFor(scopes, column, eachReached);
  }

  /** The same as `residentCondition`, in the form that suits a query with no other criterion. */
  async listingCondition(column: string): Promise<SqlCondition | undefined> {
    const roots = currentCall().scopes.flatMap((scope) => limitedTo(caller().reach(scope)) ?? []);
    if (roots.length === 0) return this.residentCondition(column);
    const [sizes] = await this.database.select<Record<'reached' | 'total', string | number>>({
      sql:
        'SELECT (SELECT COUNT(*) FROM organization_path WHERE ancestor_id IN (:...roots)) AS reached, ' +
        'COUNT(*) AS total FROM organization WHERE deleted_at IS NULL',
      parameters: { roots },
    });
    const isNarrow = Number(sizes?.reached) < Number(sizes?.total) * NARROW_SHARE;
    return this.conditionFor(currentCall().scopes, column, isNarrow ? amongReached : eachReached);
  }

  /** A row about a resident, if it is within reach. One that is not looks absent, but is audited as a refusal. */
  async find<Row extends ObjectLiteral>(
    entity: EntityClass<Row>,
    id: string,
    residentColumn: keyof Row & string,
  ): Promise<Row | null> {
    const row = (await this.database.findUnique<ObjectLiteral>(entity, { id })) as Row | null;
    return row && (await this.admits(entity, row, residentColumn)) ? row : null;
  }

  /** The same for a row that has been read. */
  async admits<Row extends ObjectLiteral>(
    entity: EntityClass<Row>,
    row: Row,
    residentColumn: keyof Row & string,
  ): Promise<boolean> {
    trail().concerns(String(row[residentColumn]));
    const condition = this.residentCondition(`found.${residentColumn}`);
    if (!condition) return true;
    const reached = await this.database.run((manager) =>
      limited(
        manager
          .createQueryBuilder(entity, 'found')
          .select('found.id', 'id')
          .where({ id: String(row.id) }),
        condition,
      ).getRawMany(),
    );
    if (reached.length === 0) trail().deny('outside the organization limit');
    return reached.length > 0;
  }

  async residentsWithin(scope: string, residentIds: string[]): Promise<Set<string>> {
    if (!caller().may(scope)) return new Set();
    const condition = this.conditionFor([scope], 'resident.id', eachReached);
    if (!condition) return new Set(residentIds);
    const within = new Set<string>();
    for (const part of chunks([...new Set(residentIds)])) {
      const rows = await this.database.run((manager) => {
        const query = manager.createQueryBuilder(Resident, 'resident').select('resident.id', 'id');
        return limited(query.where('resident.id IN (:...part)', { part }), condition).getRawMany<{ id: string }>();
      });
      for (const { id } of rows) within.add(id);
    }
    return within;
  }

  /**
   * For links: whether the caller may use each scope on each resident. Scopes of equal reach share a query.
   * @param foundUnder Scopes whose limits have just let every one of them through, and so need no query.
   */
  async permissions<Scope extends string>(
    scopes: Scope[],
    residentIds: string[],
    foundUnder: readonly string[] = [],
  ): Promise<(scope: Scope, residentId: string) => boolean> {
    const reachOf = (scope: string): string =>
      JSON.stringify([caller().reach(scope), caller().emergencyResidents(scope)]);
    const byReach = new Map(foundUnder.map((scope) => [reachOf(scope), new Set(residentIds)]));
    const byScope = new Map<Scope, Set<string>>();
    for (const scope of scopes) {
      const reach = reachOf(scope);
      const within = byReach.get(reach) ?? (await this.residentsWithin(scope, residentIds));
      byReach.set(reach, within);
      byScope.set(scope, within);
    }
    return (scope, residentId) => byScope.get(scope)?.has(residentId) ?? false;
  }

  async coverage(reach: Reach): Promise<Coverage> {
    if (reach === 'everywhere') return () => true;
    if (reach.length === 0) return () => false;
    const paths = await this.database.run((manager) => manager.findBy(OrganizationPath, { ancestor_id: In(reach) }));
    const covered = new Set<string | null>(paths.map(({ organization_id }) => organization_id));
    return (organizationId) => covered.has(organizationId);
  }

  /** The organizations in which the caller may use `scope`. */
  coverageOf(scope: string): Promise<Coverage> {
    return this.coverage(caller().reach(scope));
  }

  async hold(organizationId: string): Promise<boolean> {
    await this.lockTree('shared');
    return (await this.database.findUnique(Organization, { id: organizationId })) !== null;
  }

  /** Taken before any other lock. */
  lockTree(mode: 'shared' | 'exclusive'): Promise<void> {
    return this.database.lock('organizations', mode);
  }

  private conditionFor(scopes: readonly string[], column: string, reachedBy: ReachedBy): SqlCondition | undefined {
    const limits = scopes.flatMap((scope) => {
      const roots = limitedTo(caller().reach(scope));
      return roots ? { roots, opened: roots.length > 0 ? caller().emergencyResidents(scope) : [] } : [];
    });
    const distinct = new Map(limits.map((limit) => [JSON.stringify(limit), limit]));
    return allOf(
      [...distinct.values()].map(({ roots, opened }, index) =>
        orOpened(reachedBy(column, roots, caller().userId, `reach${index}`), column, opened, `reach${index}`),
      ),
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
