// The FHIRPath operators and functions that invariants use most.
import { Decimal } from '../json/decimal.js';
import { isJsonObject } from '../json/values.js';
import { childrenOf, type Node, type Scope } from './node.js';

/** `focus` is what a function is called on; `self` is `$this`. */
export type Evaluate = (focus: Node[], self: Node[], scope: Scope) => Node[];

/** The expression, or the values it met, need the full FHIRPath engine. */
export class Unsupported extends Error {}

const TRUE: Node[] = [{ value: true, type: 'boolean' }];
const FALSE: Node[] = [{ value: false, type: 'boolean' }];
const NONE: Node[] = [];
const TEMPORAL = new Set(['date', 'dateTime', 'instant', 'time']);

export function fromTruth(truth: boolean | undefined): Node[] {
  if (truth === undefined) return NONE;
  return truth ? TRUE : FALSE;
}

/** Several values count as true, as in `telecom or endpoint`. */
export function truthOf(nodes: Node[]): boolean | undefined {
  return nodes.length === 0 ? undefined : nodes.length > 1 || nodes[0]?.value !== false;
}

function comparable({ value, type }: Node): unknown {
  if (value instanceof Decimal) return value.valueOf();
  if (typeof value === 'object' || TEMPORAL.has(type)) throw new Unsupported();
  return value;
}

function single(nodes: Node[]): Node | undefined {
  if (nodes.length > 1) throw new Unsupported();
  return nodes[0]?.value === undefined ? undefined : nodes[0];
}

function textOf(nodes: Node[]): string | undefined {
  const value = single(nodes)?.value;
  if (value !== undefined && typeof value !== 'string') throw new Unsupported();
  return value;
}

function numberOf(nodes: Node[]): number | undefined {
  const node = single(nodes);
  const value = node && comparable(node);
  if (value !== undefined && typeof value !== 'number') throw new Unsupported();
  return value;
}

function equal(left: Node[], right: Node[]): boolean | undefined {
  if (left.length === 0 || right.length === 0) return undefined;
  if (left.length !== right.length) return false;
  return left.every((node, index) => comparable(node) === comparable(right[index] ?? node));
}

function not(truth: boolean | undefined): boolean | undefined {
  return truth === undefined ? undefined : !truth;
}

function distinct(nodes: Node[]): Node[] {
  return [...new Map(nodes.map((node) => [comparable(node), node])).values()];
}

type Operator = (left: Evaluate, right: Evaluate) => Evaluate;

function eager(operate: (left: Node[], right: Node[]) => Node[]): Operator {
  return (left, right) => (focus, self, scope) => operate(left(focus, self, scope), right(focus, self, scope));
}

/** Three-valued logic: one value on the left, or one on the right, settles the result. */
function logical(settlingLeft: boolean, result: boolean): Operator {
  return (left, right) => (focus, self, scope) => {
    const first = truthOf(left(focus, self, scope));
    if (first === settlingLeft) return fromTruth(result);
    const second = truthOf(right(focus, self, scope));
    return first !== undefined || second === result ? fromTruth(second) : NONE;
  };
}

function numeric(operate: (left: number, right: number) => Node[]): Operator {
  return eager((left, right) => {
    const first = numberOf(left);
    const second = numberOf(right);
    return first === undefined || second === undefined ? NONE : operate(first, second);
  });
}

const exclusiveOr = eager((left, right) =>
  left.length === 0 || right.length === 0 ? NONE : fromTruth(truthOf(left) !== truthOf(right)),
);

const membership = eager((left, right) => {
  const node = single(left);
  return fromTruth(node && right.some((other) => comparable(other) === comparable(node)));
});

/** Each operator with its precedence. A higher one binds tighter. */
export const OPERATORS = new Map<string, [number, Operator]>([
  ['implies', [1, logical(false, true)]],
  ['or', [2, logical(true, true)]],
  ['xor', [2, exclusiveOr]],
  ['and', [3, logical(false, false)]],
  ['in', [4, membership]],
  ['=', [5, eager((left, right) => fromTruth(equal(left, right)))]],
  ['!=', [5, eager((left, right) => fromTruth(not(equal(left, right))))]],
  ['<', [6, numeric((left, right) => fromTruth(left < right))]],
  ['<=', [6, numeric((left, right) => fromTruth(left <= right))]],
  ['>', [6, numeric((left, right) => fromTruth(left > right))]],
  ['>=', [6, numeric((left, right) => fromTruth(left >= right))]],
  ['|', [7, eager((left, right) => distinct([...left, ...right]))]],
  ['+', [9, numeric((left, right) => [{ value: left + right, type: 'decimal' }])]],
  ['-', [9, numeric((left, right) => [{ value: left - right, type: 'decimal' }])]],
  ['*', [10, numeric((left, right) => [{ value: left * right, type: 'decimal' }])]],
  ['mod', [10, numeric((left, right) => (right === 0 ? NONE : [{ value: left % right, type: 'decimal' }]))]],
  ['&', [9, eager((left, right) => [{ value: (textOf(left) ?? '') + (textOf(right) ?? ''), type: 'string' }])]],
]);
export const TYPE_OPERATOR_PRECEDENCE = 8;

function descendants(nodes: Node[]): Node[] {
  const all = [...nodes];
  for (const node of all) {
    const object = isJsonObject(node.value) ? node.value : node.extras;
    const names = Object.keys(object ?? {}).map((key) => (key.startsWith('_') ? key.slice(1) : key));
    for (const name of new Set(names)) childrenOf(node, name, all);
  }
  return all.slice(nodes.length);
}

function onText(operate: (text: string) => Node | Node[]): Evaluate {
  return (focus) => {
    const text = textOf(focus);
    return text === undefined ? NONE : [operate(text)].flat();
  };
}

const FUNCTIONS = new Map<string, Evaluate>([
  ['exists', (focus) => fromTruth(focus.length > 0)],
  ['empty', (focus) => fromTruth(focus.length === 0)],
  ['not', (focus) => fromTruth(not(truthOf(focus)))],
  ['count', (focus) => [{ value: focus.length, type: 'integer' }]],
  ['first', (focus) => focus.slice(0, 1)],
  ['hasValue', ([node, other]) => fromTruth(!other && node?.value !== undefined && !isJsonObject(node.value))],
  ['isDistinct', (focus) => fromTruth(distinct(focus).length === focus.length)],
  ['allFalse', (focus) => fromTruth(focus.every(({ value }) => value === false))],
  ['descendants', descendants],
  ['toString', onText((value) => ({ value, type: 'string' }))],
  ['toInteger', onText((text) => (/^[+-]?\d+$/.test(text) ? { value: Number(text), type: 'integer' } : NONE))],
  ['length', onText(({ length }) => ({ value: length, type: 'integer' }))],
]);

function holds(test: Evaluate, node: Node, scope: Scope): boolean {
  const self = [node];
  return truthOf(test(self, self, scope)) === true;
}

function textTest(test: (text: string, other: string) => boolean): (argument: Evaluate) => Evaluate {
  return (argument) => (focus, self, scope) => {
    const text = textOf(focus);
    const other = textOf(argument(self, self, scope));
    return text === undefined || other === undefined ? NONE : fromTruth(test(text, other));
  };
}

const FUNCTIONS_OF_ONE = new Map<string, (argument: Evaluate) => Evaluate>([
  ['where', (test) => (focus, _, scope) => focus.filter((node) => holds(test, node, scope))],
  ['exists', (test) => (focus, _, scope) => fromTruth(focus.some((node) => holds(test, node, scope)))],
  ['all', (test) => (focus, _, scope) => fromTruth(focus.every((node) => holds(test, node, scope)))],
  ['select', (project) => (focus, _, scope) => focus.flatMap((node) => project([node], [node], scope))],
  ['combine', (other) => (focus, self, scope) => [...focus, ...other(self, self, scope)]],
  ['trace', () => (focus) => focus],
  ['startsWith', textTest((text, prefix) => text.startsWith(prefix))],
  ['contains', textTest((text, part) => text.includes(part))],
  ['matches', textTest((text, pattern) => new RegExp(pattern, 's').test(text))],
]);

function substring(start: Evaluate, length?: Evaluate): Evaluate {
  return (focus, self, scope) => {
    const text = textOf(focus);
    const from = numberOf(start(self, self, scope));
    if (text === undefined || from === undefined || from < 0 || from >= text.length) return NONE;
    const count = (length && numberOf(length(self, self, scope))) ?? text.length;
    return [{ value: text.slice(from, from + Math.max(count, 0)), type: 'string' }];
  };
}

export function functionOf(name: string, [first, second, third]: Evaluate[]): Evaluate | undefined {
  if (!first) return FUNCTIONS.get(name);
  if (name === 'substring') return substring(first, second);
  if (!second) return FUNCTIONS_OF_ONE.get(name)?.(first);
  if (name !== 'iif') return undefined;
  return (focus, _, scope) => (truthOf(first(focus, focus, scope)) ? second : third)?.(focus, focus, scope) ?? NONE;
}
