import type { JsonObject } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { codeIn, nameOf, termOf, wordsOf } from './datatypes.js';
import type { Field } from './field.js';
import type { Segment } from './segment.js';

const UNKNOWN = { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-NullFlavor', code: 'UNK' }] };

/** SNOMED CT's codes for having no known allergy, with the ways in which senders write each. */
const DENIALS: [code: string, text: string, spelling: RegExp][] = [
  [
    '409137002',
    'No known drug allergy',
    /^(409137002|nkda|nkma|no( known)? (drug|medication|medicine) allerg(y|ies))$/,
  ],
  ['429625007', 'No known food allergy', /^(429625007|nkfa|no( known)? food allerg(y|ies))$/],
  ['428607008', 'No known environmental allergy', /^(428607008|nkea|no( known)? environmental allerg(y|ies))$/],
  [
    '716186003',
    'No known allergy',
    /^(716186003|160244002|nka|none( known)?|nil known|no( known)?( active)? allerg(y|ies)( known)?)$/,
  ],
];

/** Where a sender must list something, these words say that nobody has found out. */
const UNASSESSED =
  /^(unable to (assess|obtain|verify)|not (assessed|asked|on file)|unobtainable|no allergy information( available)?|allerg(y|ies) not on file)$/i;

/** What the AL1 and IAM segments of one message say of one allergen. The two share their first five fields. */
interface Allergy {
  term: string;
  /** The allergy's last segment. */
  segment: Segment;
  denial?: JsonObject;
  /** The clinical status is absent if the allergy was entered in error. */
  clinical?: string;
  verification?: string;
  isStatusStated: boolean;
  criticality?: string;
  reactions: JsonObject[];
  isReactionStated: boolean;
}

export function allergiesIn(segments: Segment[]): Allergy[] {
  const byTerm = new Map<string, Segment[]>();
  for (const segment of segments) {
    const allergen = segment.field(3)?.Repeats[0];
    const term = allergen && (termOf(allergen) ?? nameOf(allergen));
    if (UNASSESSED.test(wordsOf(allergen)) && !segment.field(5))
      conversion().warn(`${segment.name}-3 only says that the allergies are not known, so the segment was left out.`);
    else if (term) byTerm.set(term, [...(byTerm.get(term) ?? []), segment]);
    else conversion().warn(`${segment.name}-3 names no allergen, so the segment was left out.`);
  }
  return [...byTerm].flatMap(([term, all]) => {
    // A withdrawn entry must not hide an active one for the same allergen.
    const standing = all.filter((one) => clinicalStatusOf(one) === 'active');
    const counted = standing.length > 0 ? standing : all;
    const segment = counted.at(-1);
    return segment ? allergyOf(term, segment, counted) : [];
  });
}

function allergyOf(term: string, segment: Segment, all: Segment[]): Allergy {
  const criticalities = all.map((one) => severityIn(one, 'allergyCriticality'));
  return {
    term,
    segment,
    denial: denialIn(segment.field(3)),
    clinical: clinicalStatusOf(segment),
    verification: codeIn('allergyVerification', iamField(segment, 17)),
    isStatusStated: iamField(segment, 6) !== 'X' || iamField(segment, 17) !== undefined,
    criticality: criticalities.includes('high') ? 'high' : criticalities.includes(undefined) ? undefined : 'low',
    reactions: all.map(reactionIn).filter((one) => one !== undefined),
    isReactionStated: all.some((one) => one.field(5)),
  };
}

function severityIn(segment: Segment, table: string): string | undefined {
  const field = segment.field(4);
  return codeIn(table, field?.text(1)) ?? codeIn(table, field?.text(2));
}

const iamField = (segment: Segment, number: number): string | undefined =>
  segment.name === 'IAM' ? segment.field(number)?.text()?.toUpperCase() : undefined;

function clinicalStatusOf(segment: Segment): string | undefined {
  const status = iamField(segment, 17);
  if (status === 'E') return undefined;
  return status === 'I' || iamField(segment, 6) === 'D' ? 'inactive' : 'active';
}

function reactionIn(segment: Segment): JsonObject | undefined {
  const severity = severityIn(segment, 'allergySeverity');
  const manifestation = segment.field(5)?.Repeats.map((one) => ({ text: one.text(2) ?? one.Value }));
  return (manifestation ?? severity) ? { manifestation: manifestation ?? [UNKNOWN], severity } : undefined;
}

/** The text takes precedence over the code, as a short local code may stand for anything. */
function denialIn(allergen: Field | undefined): JsonObject | undefined {
  const [code, text] = [1, 2].map((number) => allergen?.text(number));
  const words = (text ?? code ?? '').toLowerCase().replace(/\(.*\)|\./g, '');
  const plain = words.replace(/[^a-z\d]+/g, ' ').trim();
  const found =
    DENIALS.find(([, , spelling]) => spelling.test(plain)) ??
    DENIALS.find(([, , spelling]) => /^\d+$/.test(code ?? '') && spelling.test(code ?? ''));
  return found && { coding: [{ system: 'http://snomed.info/sct', code: found[0] }], text: found[1] };
}
