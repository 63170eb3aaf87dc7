import {
  type Context,
  type Emitter,
  type Liquid,
  LiquidError,
  type Template,
  type Token,
  toValueSync,
  TypeGuards,
} from 'liquidjs';
import { conversion, ConversionError } from './conversion.js';
import { JsonSyntaxError } from './output/json-builder.js';

const MAX_DEPTH = 100;

export function renderInto(emitter: Emitter, templates: Template[], context: Context): void {
  toValueSync((context.liquid as Liquid).renderer.renderTemplates(templates, context, emitter));
}

/** @param isolated Whether the partial sees its arguments alone, rather than the caller's variables too. */
export function renderPartial(
  name: string,
  variables: object,
  context: Context,
  emitter: Emitter,
  isolated = false,
): void {
  const { library, root } = conversion();
  const templates = library.partial(name, root);
  const depth = context.getRegister<{ now: number }>('depth', { now: 0 });
  if (++depth.now > MAX_DEPTH) throw new Error(`Templates include each other more than ${MAX_DEPTH} deep.`);
  const inner = isolated ? context.spawn() : context;
  inner.setRegister('depth', depth);
  inner.push(Object.assign(Object.create(null) as object, variables));
  renderInto(emitter, templates, inner);
  inner.pop();
  depth.now--;
}

/** Gives an error the template and line where it arose. `name` and `last` stand in where Liquid knows no place. */
export function located(error: unknown, name: string, last?: Token): ConversionError {
  const isLiquid = error instanceof LiquidError;
  const cause = isLiquid ? (error.originalError ?? error) : (error as Error);
  if (cause instanceof ConversionError) return cause;
  const token = isLiquid ? error.token : last;
  const offset = cause instanceof JsonSyntaxError && TypeGuards.isHTMLToken(token) ? token.trimLeft + cause.offset : 0;
  const line = token?.input.slice(0, token.begin + offset).split('\n').length ?? 1;
  return new ConversionError('template', `Template ${token?.file ?? name}, line ${line}: ${sentenceOf(cause)}`);
}

function sentenceOf({ message }: Error): string {
  if (message === 'template render limit exceeded')
    return `The conversion took more than ${conversion().settings.seconds} seconds.`;
  return message
    .replace(/, (file:.*)?line:\d+, col:\d+$/, '')
    .replace(/([^.])$/, '$1.')
    .slice(0, 300);
}
