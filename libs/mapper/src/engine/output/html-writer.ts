import type { Emitter } from 'liquidjs';
import { Escaped, Fragment, Inserted, textOf } from '../values.js';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '');

export class HtmlWriter implements Emitter {
  buffer = '';

  write(part: unknown): void {
    const value = part instanceof Inserted ? part.value : part;
    if (value instanceof Fragment) value.replay(this);
    else if (value instanceof Escaped && value.format === 'html') this.buffer += value.text;
    else this.buffer += part instanceof Inserted ? escapeHtml(textOf(value)) : textOf(value);
  }
}
