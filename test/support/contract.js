import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { ROOT } from './process.js';

export const openapi = JSON.parse(readFileSync(`${ROOT}docs/openapi.json`, 'utf8'));

export const operations = Object.entries(openapi.paths).flatMap(([path, item]) =>
  Object.entries(item).map(([method, operation]) => ({ ...operation, path, method: method.toUpperCase() })),
);

export const resolve = (node) =>
  node?.$ref
    ?.split('/')
    .slice(1)
    .reduce((parent, key) => parent[key], openapi) ?? node;

/** A field that the document does not list counts as a fault too. */
function closed({ required, ...schema }) {
  if (!schema.properties) return { ...schema, required };
  // The document says that an answer with `redacted` leaves out required fields.
  const needs = schema.properties.redacted
    ? { required: ['id', '_links'], anyOf: [{ required }, { required: ['redacted'] }] }
    : { required };
  return { additionalProperties: false, ...schema, ...needs };
}
const schemas = Object.fromEntries(
  Object.entries(openapi.components.schemas).map(([name, schema]) => [name, closed(schema)]),
);
const ajv = addFormats(new Ajv({ strict: false, allErrors: true })).addSchema({ components: { schemas } }, 'api');
const validators = new Map();

function operationFor(method, pathname) {
  const matches = operations.filter(
    (operation) =>
      operation.method === method &&
      new RegExp(`^${operation.path.replace('$', '(\\$|%24)').replace(/\{\w+\}/g, '[^/]+')}$`).test(pathname),
  );
  return matches.sort((a, b) => a.path.split('{').length - b.path.split('{').length)[0];
}

/** Every answer that a test gets is held to the committed OpenAPI document. */
export function checkAgainstContract(method, pathname, { status, type, body }) {
  const operation = operationFor(method, pathname);
  if (!operation) return;
  const described = resolve(
    operation.responses[status] ??
      (status >= 400 && status < 500 ? (operation.responses['4XX'] ?? operation.responses.default) : undefined),
  );
  const what = `${method} ${operation.path} answered ${status}`;
  if (!described) throw new Error(`${what}, which the document does not list: ${JSON.stringify(body)}`);
  if (status === 204 || status === 303 || (body === '' && pathname.startsWith('/fhir'))) return;
  const schema = described.content?.[type]?.schema;
  if (!schema) throw new Error(`${what} as ${type}, which the document does not list.`);
  const source = JSON.stringify(schema).replaceAll('"#/', '"api#/');
  if (!validators.has(source)) validators.set(source, ajv.compile(JSON.parse(source)));
  const validate = validators.get(source);
  if (!validate(body)) throw new Error(`${what} against its schema: ${JSON.stringify(validate.errors)}`);
}
