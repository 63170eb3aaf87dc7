import { caller, Forbidden, trail } from '#platform';

/** A seal spans every organization, so no part of the chain can be shown alone. */
export function requireWholeLog(scope = 'audit:read'): void {
  if (caller().mayEverywhere(scope)) return;
  trail().deny('outside the organization limit');
  throw new Forbidden(`This needs ${scope} in every organization.`);
}
