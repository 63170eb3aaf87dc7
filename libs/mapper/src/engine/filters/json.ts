import { filters, toValue, TypeGuards } from 'liquidjs';
import { FhirJsonError, isJsonObject, parseFhirJson } from '#fhir';
import { JsonBuilder } from '../output/json-builder.js';
import { type Filters, Fragment, isNil, Serialized, textOf } from '../values.js';

export const SERIALIZERS = ['to_json_string', 'json', 'jsonify'];

const serialized = (value: unknown): unknown => (isNil(value) ? undefined : new Serialized(toValue(value)));

/** Returns undefined if the text is not JSON. */
function serializedFrom(text: string): Serialized | undefined {
  try {
    return new Serialized(parseFhirJson(text));
  } catch (error) {
    if (error instanceof FhirJsonError) return undefined;
    throw error;
  }
}

/** `default` after a filter that gives JSON. A default that the template spells out is JSON too, such as `'[]'`. */
function jsonDefault(this: { token: { args: unknown[] } }, value: unknown, ...parameters: unknown[]): unknown {
  const [given] = this.token.args;
  return (
    value ??
    (TypeGuards.isQuotedToken(given) ? serializedFrom(given.content) : undefined) ??
    (filters.default as Filters[string]).call(this, value, ...parameters)
  );
}

/** Returns the value at a path such as `coding[0].code` in JSON text, which may have spare commas. */
function valueAt(json: unknown, path: unknown): unknown {
  if (!textOf(json).trim() || !textOf(path)) return undefined;
  const builder = new JsonBuilder();
  if (json instanceof Fragment) json.replay(builder);
  else builder.write(textOf(json));
  let value = builder.finish();
  for (const [step] of textOf(path).matchAll(/[^$.[\]']+/g)) {
    if (Array.isArray(value)) value = value[Number(step)];
    else value = isJsonObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
  }
  return value;
}

export const JSON_FILTERS: Filters = {
  ...Object.fromEntries(SERIALIZERS.map((name) => [name, serialized])),
  json_default: jsonDefault,
  evaluate: valueAt,
  get_object: valueAt,
};
