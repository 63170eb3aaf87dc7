import { Invalid } from '#platform';
import { isObject } from '../dto/fields.js';

/** Reads the body of a single-property route: `{"value": …}`, `{"<name>": …}` or the bare JSON value. */
export function singleValue(body: unknown, name: string): unknown {
  const value = isObject(body) ? (name in body ? body[name] : body.value) : body;
  if (value === undefined) throw Invalid.field('value', 'is required: send {"value": …}');
  return value;
}
