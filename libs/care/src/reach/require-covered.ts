import { caller, type Coverage, Forbidden, auditContext } from '#platform';

/** Refuses a change to an organization, or to what is in it, outside the caller's subtrees. */
export function requireCovered(covers: Coverage, organizationId: string | null): void {
  if (covers(organizationId)) return;
  auditContext().deny('outside the organization limit');
  const place = organizationId === null ? 'at the top of the tree' : `in organization ${organizationId}`;
  throw new Forbidden(`Your roles do not allow this ${place}.`);
}

/** Guards data that may be about anybody, and so belongs to no organization. */
export function requireEverywhere(scope: string): void {
  if (caller().mayEverywhere(scope)) return;
  auditContext().deny('outside the organization limit');
  throw new Forbidden(`This needs ${scope} in every organization.`);
}
