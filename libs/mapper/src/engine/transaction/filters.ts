import { FORMER_KEY_EXTENSION, isJsonObject, objectsIn, SERIES_SYSTEM } from '#fhir';
import { type Filters, namedIn, textOf, toArray } from '../values.js';
import { type EntryKey, type Identifier, keyByIdentifiers, keyByParts, requestFor } from './entry-key.js';

const wordsIn = (value: unknown): string[] =>
  (Array.isArray(value) ? value.map(textOf) : textOf(value).split(' ')).filter(Boolean);

function keyIn(value: unknown): EntryKey {
  if (isJsonObject(value) && typeof value.search === 'string') return value as unknown as EntryKey;
  throw new Error('A key from entry_key or identified_by is needed here.');
}

export const ENTRY_FILTERS: Filters = {
  entry_key(type, ...parameters) {
    const [{ patient, distinct }, parts] = namedIn(parameters, 'patient', 'distinct');
    return keyByParts(textOf(type), parts.map(textOf), patient ? keyIn(patient) : undefined, distinct === true);
  },
  identified_by(type, ...parameters) {
    const [{ patient }, given] = namedIn(parameters, 'patient');
    const identifiers = given.flatMap(toArray).filter((one): one is Identifier => isJsonObject(one) && !!one.value);
    if (identifiers.length === 0) return undefined;
    return keyByIdentifiers(textOf(type), identifiers, patient ? keyIn(patient) : undefined);
  },
  /** The paths that clear these identifiers. */
  identifier_paths: (identifiers) =>
    (toArray(identifiers) as Identifier[]).map(({ system, value }) => `identifier:${JSON.stringify([system, value])}`),
  entry_request(key, ...parameters) {
    const [named, [given]] = namedIn(parameters, 'clear', 'default', 'add', 'formerly');
    const mode = textOf(given);
    if (!['create', 'merge', 'replace'].includes(mode))
      throw new Error('entry_request needs create, merge or replace.');
    const rules = { clear: wordsIn(named.clear), default: wordsIn(named.default), add: wordsIn(named.add) };
    const request = requestFor(keyIn(key), mode === 'create' ? undefined : { ...rules, replaces: mode === 'replace' });
    const former = toArray(named.formerly).map((one) => ({
      url: FORMER_KEY_EXTENSION,
      valueString: keyIn(one).identifier?.value,
    }));
    return former.length > 0 ? { ...request, extension: [...objectsIn(request.extension), ...former] } : request;
  },
  series_identifier: (type, ...parts) => ({
    system: SERIES_SYSTEM,
    value: keyByParts(textOf(type), parts.map(textOf)).identifier?.value,
  }),
};
