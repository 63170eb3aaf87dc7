import type { JsonObject } from '#fhir';
import { LOCAL_CODES } from '../hl7v2/datatypes.js';
import { AUTHORITY, authorityNamed } from '../hl7v2/identifiers.js';
import { all, attribute, first } from './elements.js';
import { wordsIn } from './narrative.js';
import { expressionIn, qualifierWords } from './qualifiers.js';
import { CODE_SYSTEMS, NULL_FLAVORS } from './tables.js';

export interface Concept extends JsonObject {
  coding: { system?: string; code: string; display?: string }[];
  text?: string;
}

function systemOf(element: unknown, usual?: string): string | undefined {
  const name = attribute(element, 'codeSystem') ?? usual ?? attribute(element, 'codeSystemName');
  return name && (CODE_SYSTEMS.get(name) ?? authorityNamed(name).replace(AUTHORITY, LOCAL_CODES));
}

/**
 * Reads a CD with its translations but not its qualifiers, or returns undefined if it is empty. Keys are made from
 * this.
 * @param usual The OID of the code system, where the standard leaves no choice and senders omit it.
 */
export function plainConceptIn(holder: unknown, usual?: string): Concept | undefined {
  const element = first(holder);
  const coding = all([element, ...all(element, 'translation')]).flatMap((one) => {
    const code = attribute(one, 'code');
    if (!code || one.codeSystem === NULL_FLAVORS) return [];
    return [
      { system: systemOf(one, one === element ? usual : undefined), code, display: attribute(one, 'displayName') },
    ];
  });
  const name =
    coding.length > 0
      ? undefined
      : (attribute(element, 'displayName') ?? attribute(element, 'translation.displayName'));
  const text = wordsIn(element, 'originalText') ?? (element?.codeSystem === NULL_FLAVORS ? undefined : name);
  return coding.length > 0 || text ? { coding, text } : undefined;
}

const nameOf = ({ coding, text }: Concept): string | undefined =>
  text ?? coding.find(({ display }) => display)?.display;

/** A CD with its qualifiers, such as the side of the body: in the text, and as a SNOMED CT expression if they allow. */
export function conceptIn(holder: unknown, usual?: string): Concept | undefined {
  const element = first(holder);
  const concept = plainConceptIn(element, usual);
  if (!concept || !(element?.qualifier ?? first(element, 'translation.qualifier'))) return concept;
  const name = nameOf(concept) ?? concept.coding[0]?.code;
  const words = qualifierWords(element, name);
  const expressions = all([element, ...all(element, 'translation')]).flatMap((one) => {
    const code = expressionIn(one);
    return code ? [{ system: systemOf(one), code }] : [];
  });
  return {
    coding: [...concept.coding, ...expressions],
    text: words.length > 0 ? `${name} (${words.join(', ')})` : name,
  };
}

/** A drug, a vaccine or an allergen, which may have a name instead of a code. Keys are made from this. */
export function plainSubstanceIn(entity: unknown): Concept | undefined {
  const concept = plainConceptIn(first(entity, 'code'));
  const name = wordsIn(entity, 'name');
  return name ? { coding: concept?.coding ?? [], text: concept?.text ?? name } : concept;
}

const stemsOf = (text: string): string[] => text.toLowerCase().match(/(?<!\p{L})\p{L}{3,7}/gu) ?? [];

function shareAWord(one: string, other: string): boolean {
  const stems = stemsOf(one.slice(0, 500));
  return stemsOf(other.slice(0, 500)).some((stem) => stems.some((own) => own.startsWith(stem) || stem.startsWith(own)));
}

/**
 * Reads a substance so that the text always names it. Senders point the code at the wrong cell of the narrative, such
 * as the reaction's.
 * @param keepsOther Whether unrelated words stay in brackets, as they may be a brand.
 */
export function substanceIn(entity: unknown, keepsOther = true): Concept | undefined {
  const concept = plainSubstanceIn(entity);
  if (!concept?.text || !attribute(entity, 'code.originalText.reference.value')) return concept;
  const names = [wordsIn(entity, 'name'), ...concept.coding.map(({ display }) => display)].filter(Boolean);
  const isNamed = names.includes(concept.text) || shareAWord(names.join(' '), concept.text);
  if (names.length === 0 || isNamed) return concept;
  return { ...concept, text: keepsOther ? `${names[0]} (${concept.text})` : names[0] };
}

export const hasCode = (element: unknown, code: string): boolean =>
  all([element, ...all(element, 'translation')]).some((one) => attribute(one, 'code') === code);
