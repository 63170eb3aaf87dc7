/** SMART's create, read, update, delete and search. */
export const SMART_PERMISSIONS = ['c', 'r', 'u', 'd', 's'] as const;
export type SmartPermission = (typeof SMART_PERMISSIONS)[number];

/** What a FHIR route requires before its URL or Bundle is examined: any permission on any type. */
export const ANY_SMART_NEED = 'a SMART scope such as system/*.read';

/** The scope name that `Caller` uses for one permission on one FHIR type. */
export function smartNeed(type: string, permission: SmartPermission): string {
  return `${type}.${permission}`;
}
