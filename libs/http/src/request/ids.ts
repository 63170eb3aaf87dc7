const ID = /^[A-Za-z0-9.-]{1,64}$/;
const GUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export function isId(value: unknown): value is string {
  return typeof value === 'string' && ID.test(value);
}

export function isGuid(id: string): boolean {
  return GUID.test(id);
}

/** A GUID matches in either letter case. Any other id is case-sensitive. */
export function canonicalId(id: string): string {
  return isGuid(id) ? id.toLowerCase() : id;
}
