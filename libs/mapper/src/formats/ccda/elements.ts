import { isJsonObject } from '#fhir';
import type { XmlElement } from './xml.js';
import { toArray } from '../../engine/values.js';

/** The arc of C-CDA's entry templates. */
const ENTRY_TEMPLATE = '2.16.840.1.113883.10.20.22.4.';

/** The elements at a path such as `performer.assignedEntity`, whichever steps repeat. */
export function all(holder: unknown, path = ''): XmlElement[] {
  let elements = toArray(holder).filter(isJsonObject);
  for (const name of path.split('.').filter(Boolean))
    elements = elements.flatMap((one) => (Object.hasOwn(one, name) ? toArray(one[name]).filter(isJsonObject) : []));
  return elements;
}

export const first = (holder: unknown, path?: string): XmlElement | undefined => all(holder, path)[0];

/** Returns the first value of the attribute at the end of a path, such as `statusCode.code`. */
export function attribute(holder: unknown, path: string): string | undefined {
  const dot = path.lastIndexOf('.');
  return all(holder, path.slice(0, Math.max(dot, 0)))
    .map((element) => element[path.slice(dot + 1)])
    .map((value) => (typeof value === 'string' ? value.replace(/\s+/g, ' ').trim() : ''))
    .find(Boolean);
}

export const isTrue = (holder: unknown, path: string): boolean => /^(true|1)$/i.test(attribute(holder, path) ?? '');

export const isNegated = (statement: unknown): boolean =>
  isTrue(statement, 'negationInd') || isTrue(statement, 'valueNegationInd');

/** Returns the numbers of a statement's C-CDA entry templates, such as `4` for a Problem Observation. */
export const templatesOf = (statement: unknown): string[] =>
  all(statement, 'templateId')
    .map((id) => attribute(id, 'root') ?? '')
    .flatMap((root) => (root.startsWith(ENTRY_TEMPLATE) ? root.slice(ENTRY_TEMPLATE.length) : []));

/** What an entry, a component or a relationship holds, with the element's name. */
export const statementsIn = (holder: unknown): [name: string, statement: XmlElement][] =>
  ['observation', 'act', 'substanceAdministration', 'procedure', 'organizer', 'encounter', 'supply'].flatMap((name) =>
    all(holder, name).map((statement): [string, XmlElement] => [name, statement]),
  );

/** Returns the related statements whose template number, code or relationship type is one of the marks. */
export function related(statement: unknown, ...marks: string[]): XmlElement[] {
  return all(statement, 'entryRelationship')
    .filter((link) => !isNegated(link))
    .flatMap((link) =>
      statementsIn(link).flatMap(([, one]) => {
        const own = [attribute(link, 'typeCode'), attribute(one, 'code.code'), ...templatesOf(one)];
        return !isNegated(one) && marks.some((mark) => own.includes(mark)) ? [one] : [];
      }),
    );
}

export function descendantsOf(elements: XmlElement[], found: XmlElement[] = []): XmlElement[] {
  for (const element of elements) {
    found.push(element);
    descendantsOf(Object.values(element).flat().filter(isJsonObject), found);
  }
  return found;
}
