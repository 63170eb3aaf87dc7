import type { Context, Emitter } from 'liquidjs';
import { conversion } from '../conversion.js';
import { renderAll } from './render.js';

const MAX_DEPTH = 100;

/** @param isolated Whether it sees its arguments alone, rather than the caller's variables too. */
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
  renderAll(templates, inner, emitter);
  inner.pop();
  depth.now--;
}
