import { table } from '../code-table.js';
import type { XmlElement } from './xml.js';
import { all, attribute, first, isNegated } from './elements.js';
import { wordsIn } from './narrative.js';

// This file reads the qualifiers of a CD, which R4's CodeableConcept has no place for. The codes are SNOMED CT's.

const SNOMED = '2.16.840.1.113883.6.96';
const SUBJECT_CONTEXT = '408732007';
const SUBJECT_OF_RECORD = '410604004';

const SIDES = table({ Left: '7771000', Right: '24028007', Bilateral: '51440002' });
const CERTAINTIES = table({
  refuted: '410516002 410594000 2667000 272519000 385660001',
  unconfirmed: '415684004 410590009 410592001 410593006',
});
const DENIAL = /^((known )?absent|(definitely )?not present|ruled out|excluded|not done)\b/i;
const DOUBT = /^(suspected|(known )?possible|probable|probably|rule out)\b/i;

const qualifiersOf = (element: unknown): XmlElement[] => all([element, ...all(element, 'translation')], 'qualifier');

function wordsOf(qualifier: XmlElement): string | undefined {
  const code = attribute(qualifier, 'value.code');
  const words = attribute(qualifier, 'value.displayName') ?? wordsIn(qualifier, 'value.originalText');
  return words ?? (code && (SIDES.get(code) ?? code));
}

/** What the qualifiers say that the text does not, such as "Left". */
export function qualifierWords(element: unknown, text = ''): string[] {
  const said = ` ${text.toLowerCase().replace(/[(),.]/g, ' ')} `;
  const words = new Set(qualifiersOf(element).flatMap((qualifier) => wordsOf(qualifier) ?? []));
  return [...words].filter((one) => !said.includes(` ${one.toLowerCase()} `));
}

/** The code with its qualifiers in SNOMED CT's compositional grammar, if all of them are SNOMED CT's. */
export function expressionIn(element: XmlElement): string | undefined {
  const codeOf = (coded?: XmlElement): string | undefined =>
    (attribute(coded, 'codeSystem') ?? SNOMED) === SNOMED
      ? /^\d+$/.exec(attribute(coded, 'code') ?? '')?.[0]
      : undefined;
  const pairs = all(element, 'qualifier').map((one) => [codeOf(first(one, 'name')), codeOf(first(one, 'value'))]);
  const focus = attribute(element, 'codeSystem') === SNOMED ? codeOf(element) : undefined;
  if (!focus || pairs.length === 0 || !pairs.flat().every(Boolean)) return undefined;
  return `${focus}:${pairs.map((pair) => pair.join('=')).join(',')}`;
}

const qualifiersOn = (statement: unknown, parts = ['code', 'value']): XmlElement[] =>
  parts.flatMap((part) => all(statement, part)).flatMap(qualifiersOf);

/** R4's verification status of a statement that is negated or doubted, by an attribute or by a qualifier. */
export function certaintyOf(statement: unknown, parts?: string[]): string | undefined {
  if (isNegated(statement)) return 'refuted';
  const stated = qualifiersOn(statement, parts).map((qualifier) => {
    const words = wordsOf(qualifier) ?? '';
    const byWords = DENIAL.test(words) ? 'refuted' : DOUBT.test(words) ? 'unconfirmed' : undefined;
    return CERTAINTIES.get(attribute(qualifier, 'value.code') ?? '') ?? byWords;
  });
  return stated.includes('refuted') ? 'refuted' : stated.find(Boolean);
}

export const isDenied = (statement: unknown, parts?: string[]): boolean => certaintyOf(statement, parts) === 'refuted';

/** Whether the statement is about someone else, such as a relative in a family history. */
export const isAboutAnother = (statement: XmlElement): boolean =>
  Boolean(statement.subject) ||
  qualifiersOn(statement).some(
    (qualifier) =>
      attribute(qualifier, 'name.code') === SUBJECT_CONTEXT &&
      (attribute(qualifier, 'value.code') ?? SUBJECT_OF_RECORD) !== SUBJECT_OF_RECORD,
  );
