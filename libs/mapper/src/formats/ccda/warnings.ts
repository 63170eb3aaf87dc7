import { conversion } from '../../engine/conversion.js';
import type { XmlElement } from './xml.js';
import { perDocument, sectionName } from './document.js';
import { descendantsOf, first } from './elements.js';

const places = perDocument(({ entries }) => {
  const found = new Map<XmlElement | undefined, string>();
  for (const [section, list] of entries) {
    for (const [index, entry] of list.entries()) {
      const place = `Entry ${index + 1} of the section ${sectionName(section)}`;
      for (const element of descendantsOf([entry])) found.set(element, place);
    }
  }
  return found;
});

/** Names the entry that holds the element, and never a value, which may be personal. */
export function warnAt(element: unknown, problem: string): undefined {
  conversion().warn(`${places().get(first(element)) ?? 'The header'} ${problem}.`);
  return undefined;
}
