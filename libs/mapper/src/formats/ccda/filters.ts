import { isJsonObject } from '#fhir';
import type { XmlElement } from './xml.js';
import { type Filters, textOf, toArray } from '../../engine/values.js';
import { sectionsOf } from './document.js';
import { MAPPING_FILTERS } from './mapping-filters.js';

type Test = (section: XmlElement, wanted: string) => boolean;

const hasTitle: Test = ({ title }, name) =>
  isJsonObject(title) && textOf(title._).toLowerCase().includes(name.toLowerCase());

/** A section that requires entries has the id of its optional form, and one more number. */
const hasTemplate: Test = ({ templateId }, id) =>
  toArray(templateId).some((one) => isJsonObject(one) && `${textOf(one.root)}.`.startsWith(`${id}.`));

function lists(data: unknown, names: unknown, test: Test): [string, XmlElement[]][] {
  const sections = sectionsOf(data);
  return textOf(names)
    .split('|')
    .filter(Boolean)
    .map((name): [string, XmlElement[]] => [
      name.replace(/[^A-Za-z\d]/g, '_'),
      sections.filter((section) => test(section, name)),
    ])
    .filter(([, found]) => found.length > 0);
}

const firsts = (found: [string, XmlElement[]][]): object => Object.fromEntries(found.map(([key, [one]]) => [key, one]));

export const CCDA_FILTERS: Filters = {
  ...MAPPING_FILTERS,
  get_first_ccda_sections: (data, names) => firsts(lists(data, names, hasTitle)),
  get_ccda_section_lists: (data, names) => Object.fromEntries(lists(data, names, hasTitle)),
  get_first_ccda_sections_by_template_id: (data, ids) => firsts(lists(data, ids, hasTemplate)),
};
