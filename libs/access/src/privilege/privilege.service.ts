import { Injectable } from '@nestjs/common';
import { Operations } from '#http';
import { caller, type Coverage, Forbidden, Invalid, OrganizationLimits, smartNeed, auditContext } from '#platform';
import { CONTEXT_SCOPES } from './context-scopes.js';
import { memoized } from './memoized.js';
import { canonicalScope } from './scope-aliases.js';
import { EVERY_SMART_SCOPE, parseSmartScope, RECORD_PRIVILEGES, typesOf } from './smart-scopes.js';

/** The wildcard is stored for "every scope", so that it includes scopes that later releases add. */
export const EVERYTHING = '*';

/** Privileges in an organization's subtree or, with `null`, everywhere. */
export interface HeldPrivileges {
  privileges: readonly string[];
  organization_id: string | null;
}

/** The privileges that the caller holds, and so may grant or take away. */
export class Authority {
  constructor(private readonly coverageOf: (name: string) => Coverage) {}

  holds(...holdings: HeldPrivileges[]): boolean {
    return this.lacking(holdings).length === 0;
  }

  /** @param act Begins the error message, such as "Granting this role". */
  require(act: string, ...holdings: HeldPrivileges[]): void {
    const lacking = this.lacking(holdings).join(', ');
    if (!lacking) return;
    auditContext().deny(`does not hold ${lacking}`);
    throw new Forbidden(
      `${act} needs privileges that you do not hold, or hold only in other organizations: ${lacking}.`,
    );
  }

  private lacking(holdings: HeldPrivileges[]): string[] {
    const missing = holdings.flatMap(({ privileges, organization_id }) =>
      privileges.filter((name) => !CONTEXT_SCOPES.has(name) && !this.coverageOf(name)(organization_id)),
    );
    return [...new Set(missing)];
  }
}

/** A role's privileges and a client's scopes have the same names: those that the routes declare. */
@Injectable()
export class PrivilegeService {
  constructor(
    private readonly operations: Operations,
    private readonly limits: OrganizationLimits,
  ) {}

  get all(): readonly string[] {
    return [...new Set([...this.operations.scopes, ...RECORD_PRIVILEGES])];
  }

  /** Expands a client's scopes, which unlike a role's privileges include SMART's. */
  expandScope(stored: readonly string[]): string[] {
    return stored.includes(EVERYTHING) ? [...this.all, ...EVERY_SMART_SCOPE] : [...stored];
  }

  expand(stored: readonly string[]): string[] {
    return stored.includes(EVERYTHING) ? [...this.all] : [...stored];
  }

  requireKnown(field: string, names: string[], also: string[] = []): void {
    const unknown = names.filter((name) => !this.all.includes(name));
    if (unknown.length === 0) return;
    const known = [...this.all, ...also].join(', ');
    throw Invalid.field(field, `has unknown names: ${unknown.join(', ')} (known: ${known})`);
  }

  /** Throws unless the caller holds all of these privileges. */
  async require(act: string, ...holdings: HeldPrivileges[]): Promise<void> {
    (await this.authority()).require(act, ...holdings);
  }

  async authority(): Promise<Authority> {
    const byReach = new Map<string, Coverage>();
    for (const reach of this.all.map((privilege) => caller().reach(privilege))) {
      if (!byReach.has(String(reach))) byReach.set(String(reach), await this.limits.coverage(reach));
    }
    const coverageOf = (name: string): Coverage => {
      const smart = parseSmartScope(name);
      if (!smart) return byReach.get(String(caller().reach(canonicalScope(name)))) ?? (() => false);
      // Only clients have SMART scopes, and those hold everywhere.
      const isHeld = typesOf(smart).every((type) =>
        smart.permissions.every((permission) => caller().mayEverywhere(smartNeed(type, permission))),
      );
      return () => isHeld;
    };
    return new Authority(memoized(coverageOf));
  }
}

export function everywhere(...privileges: string[]): HeldPrivileges {
  return { privileges, organization_id: null };
}
