import { parseFhirJson } from '../json/parse.js';
import { stringifyFhirJson } from '../json/stringify.js';
import { applyJsonPatch, PatchError } from './json-patch.js';

const patched = (operation: object) =>
  stringifyFhirJson(applyJsonPatch(parseFhirJson('{"value":1.50,"list":[{"a":1},{"b":2}]}'), [operation]));

it.each([
  [{ op: 'add', path: '/list/0', value: 0 }, '{"value":1.50,"list":[0,{"a":1},{"b":2}]}'],
  [{ op: 'add', path: '/list/2', value: 0 }, '{"value":1.50,"list":[{"a":1},{"b":2},0]}'],
  [{ op: 'add', path: '/list/-', value: 0 }, '{"value":1.50,"list":[{"a":1},{"b":2},0]}'],
  [{ op: 'add', path: '', value: {} }, '{}'],
  [{ op: 'move', from: '/value', path: '/values' }, '{"list":[{"a":1},{"b":2}],"values":1.50}'],
  [{ op: 'move', from: '/list/0', path: '/list/0' }, '{"value":1.50,"list":[{"a":1},{"b":2}]}'],
])('applies %j', (operation, expected) => expect(patched(operation)).toBe(expected));

// RFC 6902, sections 4.1 and 4.4, and the form of an index in RFC 6901.
it.each([
  { op: 'add', path: '/value/text', value: '1,"unchecked":true' },
  { op: 'copy', from: '/list', path: '/value/text' },
  { op: 'add', path: '/list/', value: 0 },
  { op: 'add', path: '/list/01', value: 0 },
  { op: 'add', path: '/list/3', value: 0 },
  { op: 'add', path: '/list/4294967296', value: 0 },
  { op: 'move', from: '/list/0', path: '/list/0/inner' },
])('refuses %j', (operation) => expect(() => patched(operation)).toThrow(PatchError));
