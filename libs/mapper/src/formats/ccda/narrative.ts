import { innerText } from './xml.js';
import { currentDocument } from './document.js';
import { all, attribute } from './elements.js';

/** An element's own words, or else those of the narrative that it points at. */
export function wordsIn(holder: unknown, path?: string): string | undefined {
  for (const element of all(holder, path)) {
    const target = currentDocument()?.xml.byId.get(attribute(element, 'reference.value')?.replace(/^#/, '') ?? '');
    const words = innerText(element) || (target && innerText(target));
    if (words) return words;
  }
  return undefined;
}
