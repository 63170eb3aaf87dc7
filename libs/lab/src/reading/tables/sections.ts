import type { Specimen } from '../../catalogue/coding.js';
import { isOfBlood, specimenIn } from '../../catalogue/index.js';
import { BLOOD_PANEL, METHOD, plain, SUBSECTION } from '../text/vocabulary.js';

export interface Section {
  heading: string | null;
  specimen: Specimen | null;
  /**
   * A specimen that may apply instead, such as the previous section's when the heading does not show that it has ended.
   */
  otherSpecimen?: Specimen;
  /** Whether the section comes after a heading such as "Previous results". */
  isEarlier?: boolean;
}

interface Surroundings {
  /** Whether there is space above the line. */
  isSetApart: boolean;
  /** Whether the current section has no result yet. */
  isEmpty: boolean;
}

/** The section that a line of text begins, if it is a heading. */
export function sectionAfter(
  text: string,
  current: Section,
  { isSetApart, isEmpty }: Surroundings,
): Section | undefined {
  const words = plain(text);
  if (words.split(' ').length > 9 || !/^[^\p{Ll}(]/u.test(text) || /\p{Ll}{3}\.$/u.test(text)) return undefined;
  if (/^(method|metodo|menetelma)/.test(words)) return undefined;
  const specimen = specimenIn(text);
  // Dried blood has the same panels as fresh blood, so their headings do not end it.
  if (current.specimen === 'dried' && (specimen ?? 'blood') === 'blood' && isEmpty)
    return { ...current, heading: text };
  if (specimen) return { heading: text, specimen };
  // Urine has its chemistry too, directly under its heading or after its physical examination.
  const isWithin = isEmpty || SUBSECTION.test(plain(current.heading ?? ''));
  if (
    isWithin &&
    /^(chemistry|quimica|bioquimica|kemia|electrol\w+)$/.test(words) &&
    !/microsc|sedim/i.test(current.heading ?? '')
  ) {
    return { ...current, heading: text };
  }
  // A letterhead at the top of the next page ends no section for sure.
  const isLetterhead = /\b(labs?|laborator\w+)\b/.test(words);
  // Directly under another specimen's heading, a panel may be done on that specimen.
  const unused = isEmpty && current.specimen && !isOfBlood(current.specimen) ? current.specimen : undefined;
  if (BLOOD_PANEL.test(words) && !isLetterhead) return { heading: text, specimen: null, otherSpecimen: unused };
  if (SUBSECTION.test(words) && (isSetApart || !METHOD.test(words))) return { ...current, heading: text };
  if (METHOD.test(words) || !/\p{L}{4}/u.test(text) || (!isSetApart && !isLetterhead && /\p{Ll}/u.test(text)))
    return undefined;
  const former = current.specimen ?? current.otherSpecimen;
  const isAssumed = former === 'blood' || former === 'serum';
  return { heading: text, specimen: null, otherSpecimen: isAssumed ? undefined : former };
}

/** A report of "Blood, Urine" says nothing of any one row. */
export function soleSpecimenIn(text: string): Specimen | null {
  const found = new Set(text.split(/[,;/+&]| (?:and|y|ja) /).flatMap((part) => specimenIn(part) ?? []));
  return found.size === 1 ? (specimenIn(text) ?? null) : null;
}
