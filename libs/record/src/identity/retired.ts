import { isJsonObject, objectsIn, type Resource } from '#fhir';
import { type Criterion, RANK } from '../search/criterion.js';
import type { Query } from '../search/query.js';
import { StoredResource } from '../store/record.entity.js';

/** A merge makes the retired resident's Patient read-only, which no other Patient is. */
export function isRetired({ type, is_read_only }: Pick<StoredResource, 'type' | 'is_read_only'>): boolean {
  return type === 'Patient' && Boolean(is_read_only);
}

/** The reference in a Patient's last `replaced-by` link. */
export function replacedBy({ link }: Resource): string | undefined {
  const other = objectsIn(link).findLast(({ type }) => type === 'replaced-by')?.other;
  return isJsonObject(other) && typeof other.reference === 'string' ? other.reference : undefined;
}

/** A search leaves retired Patients out, unless it names them or asks what became of them. */
export function withoutRetired(type: string, query: Query): Criterion[] {
  if (type !== 'Patient' || query.some(([name]) => /^(_id|link|active)\b/.test(name))) return [];
  return [{ kind: 'column', rank: RANK.never, where: (row, sql) => `${row}.is_read_only = ${sql.value(false)}` }];
}
