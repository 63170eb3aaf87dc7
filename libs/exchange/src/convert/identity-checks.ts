import { Injectable } from '@nestjs/common';
import { isJsonObject, type JsonObject, mergeRulesIn, objectsIn, type Resource } from '#fhir';
import { Conflict, fold } from '#platform';
import { parseQuery, resourceOf, SearchService } from '#record';

export const OTHER_BIRTH_DATE = 'The birth date differs from that of the resident who has this identifier.';
const RETIRED = 'The identifier has been merged into another, so the details of the resident were not updated.';

/** An identifier as text, for comparing. */
export const keyOf = ({ system, value }: JsonObject): string => JSON.stringify([system, value]);

/** Holds a transaction's Patients against the residents whom their identifiers find, before anything is written. */
@Injectable()
export class IdentityChecks {
  constructor(private readonly search: SearchService) {}

  /** Gives warnings. An entry that must not update its resident is made a conditional create. */
  async check(entry: JsonObject): Promise<string[]> {
    const { resource, request } = entry;
    if (!isJsonObject(resource) || resource.resourceType !== 'Patient' || !isJsonObject(request)) return [];
    const updates = mergeRulesIn(request) !== undefined;
    const condition = updates ? /^Patient\?(.+)$/.exec(String(request.url))?.[1] : request.ifNoneExist;
    if (typeof condition !== 'string') return [];
    const [row, another] = await this.search.matching('Patient', parseQuery(condition.replace(/^[^?=]*\?/, '')), 2);
    if (!row || another) return [];

    const [stored, sent] = [resourceOf(row), resource as Resource];
    const isOtherDay = areOtherDays(stored.birthDate, sent.birthDate);
    if (updates && isKnownByRetiredAlone(stored, sent) && !condition.startsWith('_id=')) {
      entry.request = { method: 'POST', url: 'Patient', ifNoneExist: condition };
      return [RETIRED, ...(isOtherDay ? [OTHER_BIRTH_DATE] : [])];
    }
    if (isOtherDay && sharesNoName(stored, sent))
      throw new Conflict(
        'The name and the birth date both differ from those of the resident who has this identifier. ' +
          'If it is the same person, correct the resident first.',
      );
    return isOtherDay && !updates ? [OTHER_BIRTH_DATE] : [];
  }
}

const areOtherDays = (one: unknown, other: unknown): boolean =>
  typeof one === 'string' && typeof other === 'string' && !one.startsWith(other) && !other.startsWith(one);

function isKnownByRetiredAlone(stored: Resource, sent: Resource): boolean {
  const given = new Set(objectsIn(sent.identifier).map(keyOf));
  const shared = objectsIn(stored.identifier).filter((identifier) => given.has(keyOf(identifier)));
  return shared.length > 0 && shared.every(({ use }) => use === 'old');
}

function sharesNoName(...patients: Resource[]): boolean {
  const [held = [], sent = []] = patients.map(({ name }) =>
    objectsIn(name).flatMap(({ family, given }) =>
      [family, given].flat().flatMap((part) => (typeof part === 'string' ? fold(part) : [])),
    ),
  );
  const known = new Set(held);
  return held.length > 0 && sent.length > 0 && !sent.some((part) => known.has(part));
}
