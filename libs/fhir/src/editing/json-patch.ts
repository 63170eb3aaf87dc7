import jsonPatch, { type Operation } from 'fast-json-patch';
import { stringifyFhirJson } from '../json/stringify.js';
import { cloneFhirJson, isJsonObject } from '../json/values.js';

const MAX_OPERATIONS = 1000;
/** Each copy can double the document. */
const MAX_COPIED_CHARACTERS = 1_000_000;
const OPERATIONS = ['add', 'remove', 'replace', 'move', 'copy', 'test'];

export class PatchError extends Error {
  /** @param malformed Whether the patch itself is wrong, rather than not applicable to this resource. */
  constructor(
    message: string,
    readonly malformed: boolean,
  ) {
    super(message);
  }
}

/** Applies an RFC 6902 patch to `document` in place, and keeps the text of every decimal. */
export function applyJsonPatch(document: unknown, patch: unknown): unknown {
  if (!Array.isArray(patch) || patch.length > MAX_OPERATIONS) {
    throw new PatchError(`A JSON Patch is an array of at most ${MAX_OPERATIONS} operations.`, true);
  }
  const budget = { copied: 0 };
  return patch.reduce((current: unknown, operation: unknown, index) => {
    if (!isOperation(operation)) {
      const message = `Operation ${index} needs op (${OPERATIONS.join(', ')}), path, and its value or from.`;
      throw new PatchError(message, true);
    }
    try {
      return apply(current, operation, budget);
    } catch (error) {
      // The library's message goes on to quote the whole document.
      const [reason] = (error as Error).message.split('\n');
      const message = `Operation ${index}, ${operation.op} at ${operation.path.slice(0, 200)}, failed: ${reason}.`;
      throw new PatchError(message, false);
    }
  }, document);
}

/** Whether the patch reads values of the document. */
export function readsValues(patch: unknown): boolean {
  return Array.isArray(patch) && patch.filter(isOperation).some(({ op }) => ['test', 'copy', 'move'].includes(op));
}

function isOperation(operation: unknown): operation is Operation {
  if (!isJsonObject(operation) || typeof operation.path !== 'string' || !OPERATIONS.includes(operation.op as string))
    return false;
  if (operation.op === 'move' || operation.op === 'copy') return typeof operation.from === 'string';
  return operation.op === 'remove' || 'value' in operation;
}

/** The library copies through JSON.stringify, which would lose a decimal's text, so moves and copies become adds. */
function apply(document: unknown, operation: Operation, budget: { copied: number }): unknown {
  const run = (step: Operation): unknown => jsonPatch.applyOperation(document, step, true).newDocument;
  if (operation.op === 'test') {
    const asNumbers = (value: unknown): unknown => JSON.parse(stringifyFhirJson(value));
    const found = asNumbers(valueAt(document, operation.path));
    if (jsonPatch.compare([found], [asNumbers(operation.value)]).length > 0)
      throw new Error('the value there is different');
    return document;
  }
  if (operation.op !== 'move' && operation.op !== 'copy') {
    if (operation.op === 'add') requirePlace(document, operation.path);
    else valueAt(document, operation.path);
    return run(operation);
  }
  const value = valueAt(document, operation.from);
  if (operation.op === 'move' && operation.path.startsWith(`${operation.from}/`))
    throw new Error('a value cannot move into itself');
  if (operation.op === 'move') run({ op: 'remove', path: operation.from });
  else if ((budget.copied += stringifyFhirJson(value).length) > MAX_COPIED_CHARACTERS)
    throw new Error('it copies too much');
  const added = operation.op === 'move' ? value : cloneFhirJson(value);
  return apply(document, { op: 'add', path: operation.path, value: added }, budget);
}

/** The library would write into a Decimal, whose text is stored unquoted, and would misread an invalid index. */
function requirePlace(document: unknown, pointer: string): void {
  const parent = valueAt(document, pointer.replace(/\/[^/]*$/, ''));
  if (pointer === '' || isJsonObject(parent)) return;
  if (!Array.isArray(parent)) throw new Error('only an object or an array can be added to');
  const index = pointer.slice(pointer.lastIndexOf('/') + 1);
  if (index !== '-' && !(/^(0|[1-9]\d*)$/.test(index) && Number(index) <= parent.length))
    throw new Error(`the index must be - or from 0 to ${parent.length}`);
}

/** Follows only own properties of objects and arrays, so that no pointer reaches a prototype or into a Decimal. */
function valueAt(document: unknown, pointer: string): unknown {
  if (pointer !== '' && !pointer.startsWith('/')) throw new Error('a path starts with a slash');
  return pointer
    .split('/')
    .slice(1)
    .map((token) => jsonPatch.unescapePathComponent(token))
    .reduce((parent, name) => {
      const isContainer = isJsonObject(parent) || (Array.isArray(parent) && name !== 'length');
      if (!isContainer || !Object.hasOwn(parent, name)) throw new Error('there is nothing at that path');
      return (parent as Record<string, unknown>)[name];
    }, document);
}
