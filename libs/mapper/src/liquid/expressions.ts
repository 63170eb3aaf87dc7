import {
  type Context,
  evalToken,
  type Filter,
  isTruthy,
  type Token,
  toValueSync,
  TypeGuards,
  type Value,
} from 'liquidjs';
import { serializedFrom, SERIALIZERS } from './filters/json.js';
import { asKey } from './values.js';

// Liquid's parsed expressions as closures. Liquid itself decides anew at each run what kind every token is, and whether
// every value must be waited for, which took a third of a conversion. What is rare is still left to it.

export type Evaluate = (context: Context) => unknown;

type Handler = (this: object, value: unknown, ...parameters: unknown[]) => unknown;
type Operator = (...operands: unknown[]) => unknown;

function* noSteps(): Generator {
  yield* [];
}

const GENERATOR = Object.getPrototypeOf(Object.getPrototypeOf(noSteps())) as object;
/** Liquid gives these a meaning of its own on any object, a scope too. */
const RESERVED = ['size', 'first', 'last'];

/** Some of Liquid's filters and operators are generators, so that they can wait. Nothing here ever does. */
const settled = (result: unknown): unknown =>
  result && Object.prototype.isPrototypeOf.call(GENERATOR, result) ? toValueSync(result) : result;

export function compileValue({ initial, filters }: Value): Evaluate {
  const first = compileExpression(initial.postfix);
  const steps = filters.map((filter, index) =>
    filter.name === 'default' && SERIALIZERS.includes(filters[index - 1]?.name ?? '')
      ? compileJsonDefault(filter)
      : compileFilter(filter),
  );
  if (steps.length === 0) return first;
  return (context) => {
    let value = first(context);
    for (const step of steps) value = step(value, context);
    return value;
  };
}

function compileExpression(postfix: Token[]): Evaluate {
  const [only, another] = postfix;
  if (!another && !TypeGuards.isOperatorToken(only)) return compileToken(only);
  // A stack rather than nested closures, so that a long expression is not a deep one.
  const steps = postfix.map((token): ((stack: unknown[], context: Context) => unknown) => {
    if (TypeGuards.isOperatorToken(token)) return compileOperator(token.operator);
    const operand = compileToken(token);
    return (_, context) => operand(context);
  });
  return (context) => {
    const stack: unknown[] = [];
    for (const step of steps) stack.push(step(stack, context));
    return stack[0];
  };
}

function compileOperator(name: string): (stack: unknown[], context: Context) => unknown {
  if (name === 'not') return (stack, context) => !isTruthy(stack.pop(), context);
  return (stack, context) => {
    const right = stack.pop();
    const left = stack.pop();
    if (name === 'and') return isTruthy(left, context) && isTruthy(right, context);
    if (name === 'or') return isTruthy(left, context) || isTruthy(right, context);
    return settled((context.opts.operators[name] as Operator)(left, right, context));
  };
}

function compileToken(token: Token | undefined): Evaluate {
  if (token && 'content' in token) return () => token.content;
  const general: Evaluate = (context) => toValueSync(evalToken(token, context));
  const path = (TypeGuards.isPropertyAccessToken(token) ? token.literalPath : undefined) ?? [];
  const [name, ...keys] = path.map((key) => (typeof key === 'string' ? asKey(key) : key));
  if (typeof name !== 'string' || RESERVED.includes(name)) return general;
  return (context) => {
    const { scopes } = context as unknown as { scopes: Record<string, unknown>[] };
    for (let depth = scopes.length - 1; depth >= 0; depth--) {
      const scope = scopes[depth] ?? {};
      if (!(name in scope)) continue;
      if (Object.getPrototypeOf(scope) !== null) break;
      let value = scope[name];
      for (const key of keys) value = context.readProperty(value as object, key);
      return value;
    }
    return general(context);
  };
}

/** After a filter that gives JSON, a default that the template spells out is JSON too, such as `'""'` or `'[]'`. */
function compileJsonDefault(filter: Filter): (value: unknown, context: Context) => unknown {
  const [given] = filter.args;
  const written = TypeGuards.isQuotedToken(given) ? serializedFrom(given.content) : undefined;
  const otherwise = compileFilter(filter);
  return (value, context) => value ?? written ?? otherwise(value, context);
}

function compileFilter(filter: Filter): (value: unknown, context: Context) => unknown {
  const { handler, token, liquid } = filter as unknown as { handler: Handler; token: object; liquid: object };
  const parameters = filter.args.map((parameter): Evaluate => {
    if (!Array.isArray(parameter)) return compileToken(parameter);
    const value = compileToken(parameter[1]);
    return (context) => [parameter[0], value(context)];
  });
  return (value, context) => {
    const given: [unknown, ...unknown[]] = [value];
    for (const parameter of parameters) given.push(parameter(context));
    return settled(handler.apply({ context, token, liquid }, given));
  };
}
