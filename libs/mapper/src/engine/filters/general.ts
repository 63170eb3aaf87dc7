import { hash } from 'node:crypto';
import { toValue } from 'liquidjs';
import { isJsonObject } from '#fhir';
import { conversion, ConversionError, type Translation } from '../conversion.js';
import { type Filters, namedIn, textOf, toArray } from '../values.js';

const own = (holder: unknown, key: string): unknown =>
  isJsonObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;

/** Uses the first bytes of the SHA-256 in .NET's byte order, so that templates produce the same ids as there. */
function uuidOf(text: string): string {
  const bytes = hash('sha256', text, 'buffer');
  const part = (start: number, end: number): Buffer => bytes.subarray(start, end);
  const parts = [part(0, 4).reverse(), part(4, 6).reverse(), part(6, 8).reverse(), part(8, 10), part(10, 16)];
  return parts.map((one) => one.toString('hex')).join('-');
}

function propertyOf(value: unknown, mapping: unknown, wanted: unknown = 'code'): unknown {
  const code = textOf(value);
  const property = textOf(wanted);
  if (!code) return undefined;
  const { library, root } = conversion();
  const table = library
    .codeTables(root)
    .map((tables) => own(tables, textOf(mapping)))
    .find(Boolean);
  if (!table) conversion().warn(`get_property found no table ${textOf(mapping)} in CodeSystem/CodeSystem.`);
  const found = own(own(table, code) ?? own(table, '__default__'), property);
  return found ?? (property === 'code' || property === 'display' ? code : undefined);
}

/** A missing translation is looked up after the template has run, and then the template runs again. */
function translated(value: unknown, ...parameters: unknown[]): unknown {
  const [named] = namedIn(parameters, 'id', 'url', 'system', 'target_system');
  if (!named.id && !named.url && !named.system) throw new Error('concept_map_translate needs id, url or system.');
  const code = textOf(value);
  if (!code) return undefined;
  const given = Object.entries(named).flatMap(([name, one]) => (textOf(one) ? [[name, textOf(one)]] : []));
  const question = JSON.stringify({ ...Object.fromEntries(given), code } as Translation);
  const { settings, unanswered } = conversion();
  const answer = settings.translations?.[question];
  if (answer === undefined) unanswered.add(question);
  if (answer === null) conversion().warn('concept_map_translate found no match for a code.');
  return answer ?? undefined;
}

export const GENERAL_FILTERS: Filters = {
  to_array: toArray,
  concat: (first, second) => [...toArray(first), ...toArray(second)],
  get_property: propertyOf,
  generate_uuid: (value) => (textOf(value).trim() ? uuidOf(textOf(value)) : undefined),
  generate_id_input(value, type, needsBase, base) {
    const text = textOf(value).trim();
    if (!text) return undefined;
    if (!textOf(type) || (toValue(needsBase) === true && !textOf(base)))
      throw new Error('generate_id_input needs a resource type, and the base id if that is required.');
    return [type, text, base].map(textOf).filter(Boolean).join('_');
  },
  concept_map_translate: translated,
  warn: (message) => conversion().warn(textOf(message)),
  raise_error(message) {
    throw new ConversionError('input', textOf(message).slice(0, 300));
  },
};
