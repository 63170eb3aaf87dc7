import { EVERYTHING } from '../privilege/privilege.service.js';

export const ADMINISTRATOR = 'administrator';

/** By id, which is also the name. Their rows are brought in line with this at every start. */
export const BUILT_IN_ROLES: ReadonlyMap<string, string[]> = new Map([
  [ADMINISTRATOR, [EVERYTHING]],
  [
    'nurse',
    [
      'alert:read',
      'alert:write',
      'assessment:read',
      'assessment:write',
      'care-plan:read',
      'care-plan:write',
      'case:read',
      'case:write',
      'extraction:read',
      'extraction:write',
      'instrument:read',
      'lab-report:read',
      'lab-report:review',
      'lab-report:write',
      'launch:write',
      'organization:read',
      'record:read',
      'record:write',
      'resident:read',
      'resident:write',
    ],
  ],
  ['auditor', ['audit:read', 'client:read', 'organization:read', 'role:read', 'user:read']],
]);
