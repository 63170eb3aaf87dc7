import { caller, Forbidden, auditContext } from '#platform';

/** A seal spans every organization, so no part of the chain can be shown alone. */
export function requireWholeLog(scope = 'audit:read'): void {
  if (caller().mayEverywhere(scope)) return;
  auditContext().deny('outside the organization limit');
  throw new Forbidden(`This needs ${scope} in every organization.`);
}
