import type { Reach } from './caller.js';

export interface SqlCondition {
  sql: string;
  parameters: Record<string, unknown>;
}

/** Whether a reach includes an organization. `null` stands for the whole deployment. */
export type Coverage = (organizationId: string | null) => boolean;

/** Whether a scope is of what a ward keeps of its former residents. */
export const isKeptUnder = (scope: string): boolean => /^(case|assessment|care-plan):/.test(scope);

/**
 * Organization limits for the libraries below `care`, which owns the tree and provides this. A limited role reaches a
 * resident who has an open case in its subtree. Of a former resident it keeps the name, and the subtree's own cases,
 * assessments and care plans.
 */
export abstract class OrganizationLimits {
  /** A condition that holds when `column` names a resident whom this call may reach; none if it reaches all. */
  abstract residentCondition(column: string, scopes?: readonly string[]): SqlCondition | undefined;

  /** The same, in the form that suits a query that tests many rows. */
  abstract listingCondition(column: string): Promise<SqlCondition | undefined>;

  /** Those of the residents on whom the caller may use `scope`. */
  abstract residentsWithin(scope: string, residentIds: string[]): Promise<Set<string>>;

  /** The same with the former residents, whose names the caller keeps. */
  abstract residentsKnown(scope: string, residentIds: string[]): Promise<Set<string>>;

  /** Like `residentCondition`, but it also holds if the resource in `referenceColumn` is one that the caller keeps. */
  abstract resourceCondition(
    column: string,
    scope: string,
    type: string,
    referenceColumn: string,
  ): SqlCondition | undefined;

  /**
   * What the caller keeps of each of these residents, as `Type/id` for a FHIR type and as ids otherwise.
   * @param kind A FHIR type, or a resource of `/v2` such as `care-plan`.
   */
  abstract kept(
    scope: string,
    kind: string,
    residentIds: string[],
  ): Promise<(residentId: string, key: string) => boolean>;

  abstract coverage(reach: Reach): Promise<Coverage>;

  /** Keeps the tree from changing until the transaction ends, and tells whether the organization exists. */
  abstract hold(organizationId: string): Promise<boolean>;
}
