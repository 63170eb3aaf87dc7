import { caller, type Coverage, Forbidden, auditContext } from '#platform';

/** Throws a 403, and notes the reason in the audit event. */
export function refuse(message: string, reason = 'outside the organization limit'): never {
  auditContext().deny(reason);
  throw new Forbidden(message);
}

/** Refuses a change to an organization, or to what is in it, outside the caller's subtrees. */
export function requireCovered(covers: Coverage, organizationId: string | null): void {
  if (covers(organizationId)) return;
  const place = organizationId === null ? 'at the top of the tree' : `in organization ${organizationId}`;
  refuse(`Your roles do not allow this ${place}.`);
}

/** Guards data that may be about anybody, and so belongs to no organization. */
export function requireEverywhere(scope: string): void {
  if (!caller().mayEverywhere(scope)) refuse(`This needs ${scope} in every organization.`);
}
