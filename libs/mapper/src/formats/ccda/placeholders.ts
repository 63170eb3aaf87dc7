import type { XmlElement } from './xml.js';
import { type Concept, plainConceptIn, plainSubstanceIn } from './concepts.js';
import { all, attribute, first, isNegated, related, statementsIn } from './elements.js';
import { allergenOf } from './keys.js';
import { wordsIn } from './narrative.js';

// Where a section must have an entry, senders make one up whose only words say that there is nothing.

const KEPT = 'recorded|documented|reported|available|entered|listed|provided|specified|found|on file|on record';
const THINGS =
  'problems?|conditions?|diagnos[ie]s|medications?|meds|medicines?|drugs?|vaccines?|vaccinations?|immuni[sz]ations?|' +
  'procedures?|surger(y|ies)|results?|tests?|labs?|vitals?|signs|encounters?|visits?|history|illness(es)?|' +
  'allerg(y|ies)|status|directives?|information|data|records?|entries';
const KINDS =
  'known|current|active|significant|relevant|past|prior|previous|recent|home|discharge|medical|surgical|lab|' +
  'laboratory|functional|cognitive|mental|advanced?|or|and';

const PLACEHOLDER = new RegExp(
  [
    `^(none|nil|nothing|n/a|not applicable)$`,
    `^(none|nothing|not) (${KEPT})\\b`,
    `^(there (is|are) |(the )?patient has )?no( (${KINDS}|${THINGS}))* (${THINGS})($| (${KEPT}|is|are|was|were|ha(s|ve)|administered|given|performed|for|to|in|at)\\b)`,
    `^((the )?patient )?((is )?not (currently )?(taking|on)|takes no|denies( taking)?)( any)?( (${KINDS}))* (${THINGS})$`,
    `^((${KINDS}|${THINGS}) )+((is|are) )?(not (${KEPT})|unavailable|unknown)$`,
  ].join('|'),
);

const plain = (words = ''): string =>
  words
    .slice(0, 200)
    .toLowerCase()
    .replace(/^[\s[(*-]+|[\s\]).!*-]+$/g, '');

export const saysNothing = (words?: string): boolean => PLACEHOLDER.test(plain(words));

/** SNOMED CT's code, if an allergy without a code or a reaction only says in words that none is known. */
export function noAllergyIn(statement: unknown): string | undefined {
  const allergen = plainSubstanceIn(allergenOf(statement));
  if (allergen?.coding.length || related(statement, '9', 'MFST').length > 0) return undefined;
  const words = plain(allergen?.text ?? wordsIn(statement, 'text'));
  if (/^(nkda|no known (drug|medication) allerg(y|ies))$/.test(words)) return '409137002';
  if (/^(nkfa|no known food allerg(y|ies))$/.test(words)) return '429625007';
  // A negated entry says by its code which kind of allergy it denies.
  return !isNegated(statement) && /^(nka|no known (active )?allerg(y|ies))$/.test(words) ? '716186003' : undefined;
}

/** A code is never a placeholder, nor is an entry with a measured value or a reaction. */
export function isPlaceholder(statement: XmlElement, topic: 'allergen' | 'value' | 'code' = 'code'): boolean {
  if (topic === 'allergen' && (isNegated(statement) || noAllergyIn(statement))) return false;
  if (related(statement, '9', 'MFST').length > 0) return false;
  if (attribute(statement, 'value.value') ?? (topic === 'code' && attribute(statement, 'value.code'))) return false;
  const parts = all(statement, 'component').flatMap(statementsIn);
  if (parts.length > 0) return parts.every(([, part]) => isPlaceholder(part, topic));
  const concept = topicIn(statement, topic);
  if (concept?.coding.length) return false;
  return saysNothing(
    concept?.text ?? (topic === 'value' ? wordsIn(statement, 'value') : undefined) ?? wordsIn(statement, 'text'),
  );
}

function topicIn(statement: XmlElement, topic: string): Concept | undefined {
  if (topic === 'allergen') return plainSubstanceIn(allergenOf(statement));
  const product = first(statement, 'consumable.manufacturedProduct');
  return product
    ? plainSubstanceIn(product.manufacturedMaterial ?? product.manufacturedLabeledDrug)
    : plainConceptIn(statement[topic]);
}
