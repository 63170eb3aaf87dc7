import { isJsonObject, objectsIn, type Resource } from '#fhir';
import { StoredResource } from './record.entity.js';

/** A merge makes the retired resident's Patient read-only, which no other Patient is. */
export function isRetired({ type, is_read_only }: Pick<StoredResource, 'type' | 'is_read_only'>): boolean {
  return type === 'Patient' && Boolean(is_read_only);
}

/** The reference in a Patient's last `replaced-by` link. */
export function replacedBy({ link }: Resource): string | undefined {
  const other = objectsIn(link).findLast(({ type }) => type === 'replaced-by')?.other;
  return isJsonObject(other) && typeof other.reference === 'string' ? other.reference : undefined;
}
