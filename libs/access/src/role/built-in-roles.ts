import { EVERYTHING } from '../privilege/privilege.service.js';

export const ADMINISTRATOR = 'administrator';

const roles = {
  [ADMINISTRATOR]: [EVERYTHING],
  nurse: ['launch:write', 'record:read', 'record:write'],
  auditor: ['audit:read', 'client:read', 'organization:read', 'role:read', 'user:read'],
};

/** The privileges of each built-in role, by its id, which is also its name. Every start brings their rows in line. */
export const BUILT_IN_ROLES: ReadonlyMap<string, string[]> = new Map(Object.entries(roles));

/** Gives a built-in role some of a module's scopes. The administrator has every scope without it. */
export function GrantsTo(role: 'nurse' | 'auditor', scopes: readonly string[]): ClassDecorator {
  return () => {
    const privileges = roles[role];
    privileges.push(...scopes.filter((scope) => !privileges.includes(scope)));
    // The stored role must not change with the order in which modules are loaded.
    privileges.sort();
  };
}
