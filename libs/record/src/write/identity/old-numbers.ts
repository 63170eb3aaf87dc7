import { type JsonObject, objectsIn, type Resource } from '#fhir';
import { type Query, splitUnescaped, unescaped } from '../../search/query.js';

/** An identifier as text, for comparing. */
export const identifierKey = ({ system, value }: JsonObject): string => JSON.stringify([system, value]);

export const isOld = ({ use }: JsonObject): boolean => use === 'old';

/**
 * Whether the sender knows a resident only by numbers that a merge has retired.
 * @param condition The search that found the resident.
 */
export function isKnownByOldNumber(stored: Resource, sent: Resource, condition: Query = []): boolean {
  const held = objectsIn(stored.identifier);
  if (!held.some(isOld)) return false;
  const listed = objectsIn(sent.identifier);
  // A sender who calls a number old knows of the merge.
  const disowned = new Set(listed.filter(isOld).map(identifierKey));
  const named = [...listed, ...identifiersIn(condition)];
  const shared = held.filter(
    (one) =>
      !disowned.has(identifierKey(one)) &&
      named.some(({ system = one.system, value }) => system === one.system && value === one.value),
  );
  return shared.length > 0 && shared.every(isOld);
}

function identifiersIn(condition: Query): JsonObject[] {
  return condition
    .flatMap(([name, tokens]) => (name === 'identifier' ? splitUnescaped(tokens, ',') : []))
    .map((token) => {
      const [value, system] = splitUnescaped(token, '|').map(unescaped).reverse();
      return { system, value };
    });
}
