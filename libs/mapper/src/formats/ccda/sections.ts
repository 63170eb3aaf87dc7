import { conversion } from '../../engine/conversion.js';
import type { XmlElement } from './xml.js';
import { perDocument, sectionName } from './document.js';
import { all, attribute, isNegated, statementsIn, templatesOf } from './elements.js';
import { wordsIn } from './narrative.js';
import { isPlaceholder } from './placeholders.js';
import { isAboutAnother } from './qualifiers.js';
import { warnAt } from './warnings.js';

const SECTION_TEMPLATE = /^2\.16\.840\.1\.113883\.10\.20\.22\.2\.(\d+)(\.1)?$/;
const ABOUT_ANOTHER = 'is about somebody other than the patient, and was not mapped';

/** A kind of section. Each field is a space-separated list, and templates are given by their last number. */
interface Kind {
  sections: string;
  codes: string;
  elements: string;
  /** If this is absent, any entry template is accepted. */
  entries?: string;
  /** Where a statement says what it is about, if not in its code or its product. */
  topic?: 'allergen' | 'value';
}

const DIAGNOSES: Kind = {
  sections: '24 43',
  codes: '11535-2 78375-3 46241-6',
  elements: 'observation',
  entries: '4',
  topic: 'value',
};

const DIRECTIVES: Kind = { sections: '21', codes: '42348-3', elements: 'organizer observation' };

const KINDS: Record<string, Kind> = {
  problems: { sections: '5', codes: '11450-4', elements: 'observation', entries: '4', topic: 'value' },
  history: { sections: '20', codes: '11348-0', elements: 'observation', entries: '4', topic: 'value' },
  diagnoses: DIAGNOSES,
  allergies: { sections: '6', codes: '48765-2', elements: 'observation', entries: '7', topic: 'allergen' },
  medications: {
    sections: '1 11 38',
    codes: '10160-0 10183-2 75311-1 29549-3',
    elements: 'substanceAdministration',
    entries: '16 42',
  },
  immunizations: { sections: '2', codes: '11369-6', elements: 'substanceAdministration', entries: '52 120 16' },
  results: { sections: '3', codes: '30954-2', elements: 'organizer observation', entries: '1 2' },
  vitals: { sections: '4', codes: '8716-3', elements: 'organizer observation', entries: '26 27 1 2' },
  procedures: { sections: '7', codes: '47519-4', elements: 'procedure observation act', entries: '12 13 14' },
  encounters: { sections: '22', codes: '46240-8', elements: 'encounter', entries: '49 40' },
  teams: { sections: '500', codes: '85847-2', elements: 'organizer', entries: '500' },
  functional: { sections: '14', codes: '47420-5', elements: 'organizer observation' },
  mental: { sections: '56', codes: '10190-7', elements: 'organizer observation' },
  directives: DIRECTIVES,
};

export interface Entry {
  /** The name of the statement's element. */
  name: string;
  statement: XmlElement;
  /** The act around it, if there is one. */
  concern?: XmlElement;
  /** Whether its section lists doses that were given during a visit. */
  isAdministered?: boolean;
}

const has = (list: string, word = ''): boolean => list.split(' ').includes(word);

const templateNumbersOf = (section: XmlElement): string[] =>
  all(section, 'templateId').flatMap((id) => SECTION_TEMPLATE.exec(attribute(id, 'root') ?? '')?.[1] ?? []);

function kindOf(section: XmlElement): string | undefined {
  const numbers = templateNumbersOf(section);
  const kinds = Object.entries(KINDS);
  return (kinds.find(([, { sections }]) => numbers.some((number) => has(sections, number))) ??
    kinds.find(([, { codes }]) => has(codes, attribute(section, 'code.code'))))?.[0];
}

/** A subsection with no kind of its own has its parent's. */
const kinds = perDocument(({ entries }) => {
  const found = new Map<XmlElement, string | undefined>();
  for (const section of entries.keys()) {
    found.set(section, kindOf(section) ?? found.get(section));
    for (const inner of all(section, 'component.section'))
      if (!inner.templateId && !attribute(inner, 'code.code')) found.set(inner, found.get(section));
  }
  return found;
});

function fits({ elements, entries }: Kind, name: string, statement: XmlElement): boolean {
  const templates = templatesOf(statement);
  if (!has(elements, name)) return false;
  // A status or a comment is about another statement.
  if (templates.length === 0) return !has('33999-4 11323-3 48767-8 SEV', attribute(statement, 'code.code'));
  return !entries || templates.some((number) => has(entries, number));
}

function entriesWithin(holders: XmlElement[], kind: Kind, concern?: XmlElement): Entry[] {
  return holders.flatMap(statementsIn).flatMap(([name, statement]): Entry[] => {
    if (statement.nullFlavor)
      return warnAt(statement, 'has a statement that is marked as unknown, which was not mapped') ?? [];
    if (fits(kind, name, statement)) {
      if (isAboutAnother(statement)) return warnAt(statement, ABOUT_ANOTHER) ?? [];
      if (isPlaceholder(statement, kind.topic))
        return warnAt(statement, 'only says that nothing is recorded, and was not mapped') ?? [];
      return [{ name, statement, concern }];
    }
    if (name !== 'act' || isNegated(statement) || statement.subject) return [];
    const links = all(statement, 'entryRelationship').filter(
      (link) => !isNegated(link) && !has('RSON CAUS MFST', attribute(link, 'typeCode')),
    );
    return entriesWithin(links, kind, statement);
  });
}

export const diagnosesOf = (acts: XmlElement[]): Entry[] => entriesWithin([{ act: acts }], DIAGNOSES);

/** The members of an organizer of advance directives. */
export function directivesOf(organizer: unknown): XmlElement[] {
  const parts = all(organizer, 'component');
  const found = entriesWithin(parts, { ...DIRECTIVES, elements: 'observation' });
  if (found.length < Math.max(parts.length, 1))
    warnAt(organizer, 'has a part that is no directive, which was not mapped');
  return found.map(({ statement }) => statement);
}

/**
 * Returns the statements of every section of a kind. Those sections then count as mapped, so skipped entries are
 * reported.
 */
export function entriesOf(name: string): Entry[] {
  const kind = Object.hasOwn(KINDS, name) ? KINDS[name] : undefined;
  if (!kind) throw new Error(`cda_entries needs one of ${Object.keys(KINDS).join(', ')}.`);
  return [...kinds()].flatMap(([section, own]) => {
    if (own !== name) return [];
    const entries = all(section, 'entry');
    if (entries.length === 0 && !section.nullFlavor && wordsIn(section, 'text'))
      conversion().warn(`The section ${sectionName(section)} has only narrative, which was not mapped.`);
    const isAdministered = templateNumbersOf(section).includes('38') || attribute(section, 'code.code') === '29549-3';
    return entries.flatMap((entry) => {
      const warned = conversion().warnings.size;
      const found = entriesWithin([entry], kind);
      if (found.length === 0 && conversion().warnings.size === warned)
        warnAt(entry, 'holds nothing that can be mapped');
      return section.subject ? (warnAt(entry, ABOUT_ANOTHER) ?? []) : found.map((one) => ({ ...one, isAdministered }));
    });
  });
}
