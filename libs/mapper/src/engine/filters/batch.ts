import type { Context } from 'liquidjs';
import { renderPartial } from '../render.js';
import { type Filters, Fragment, textOf, toArray } from '../values.js';

/** Renders a template for each item of a list. The last argument names a variable for the whole list. */
export function batchRenderer(ending?: string): Filters[string] {
  return function (this: { context: Context }, collection, name, itemName, listName) {
    const output = new Fragment();
    const list = toArray(collection);
    const shared = textOf(listName) ? { [textOf(listName)]: list } : {};
    for (const item of list) {
      renderPartial(textOf(name), { ...shared, [textOf(itemName)]: item }, this.context, output);
      if (ending) output.write(ending);
    }
    return output;
  };
}

export const BATCH_FILTERS: Filters = { batch_render: batchRenderer(), batch_render_parallel: batchRenderer() };
