import type { Reach } from './caller.js';

export interface SqlCondition {
  sql: string;
  parameters: Record<string, unknown>;
}

/** Whether a reach includes an organization. `null` stands for the whole deployment. */
export type Coverage = (organizationId: string | null) => boolean;

/** Whether a scope covers records that a ward keeps for its former residents. */
export const isKeptUnder = (scope: string): boolean => /^(case|assessment|care-plan):/.test(scope);

/**
 * Organization limits for the libraries below `care`, which owns the tree and provides this. A limited role reaches a
 * resident who has an open case in its subtree. Of a former resident it keeps the name, and the subtree's own cases,
 * assessments and care plans.
 */
export abstract class OrganizationLimits {
  /** A condition that `column` names a resident within the caller's reach. Undefined if all are within reach. */
  abstract residentCondition(column: string, scopes?: readonly string[]): SqlCondition | undefined;

  /** Like `residentCondition`, in a form that is faster when a query tests many rows. */
  abstract listingCondition(column: string): Promise<SqlCondition | undefined>;

  /** Filters the residents to those on whom the caller may use `scope`. */
  abstract residentsWithin(scope: string, residentIds: string[]): Promise<Set<string>>;

  /** Like `residentsWithin`, but includes former residents, whose names the caller may still see. */
  abstract residentsKnown(scope: string, residentIds: string[]): Promise<Set<string>>;

  /** Like `residentCondition`, but it also holds if the resource in `referenceColumn` is one that the caller keeps. */
  abstract resourceCondition(
    column: string,
    scope: string,
    type: string,
    referenceColumn: string,
  ): SqlCondition | undefined;

  /**
   * Returns a test of whether the caller keeps a resident's record, keyed by `Type/id` for FHIR and by id otherwise.
   * @param kind A FHIR type, or a `/v2` resource such as `care-plan`.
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
