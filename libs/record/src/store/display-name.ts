/** Words that label a number, or stand in for a name. */
const LABELS = new Set(
  `mrn mr ssn nhs nni id identifier identity identification no nr num number ref reference medical record chart account
  hospital national personal social security insurance member patient pt pat resident client subject the of with room bed
  unknown unnamed unidentified anonymous redacted masked withheld name none null`.split(/\s+/),
);

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi;
/** The capitals of a code such as AB-123 or 12B, and "n/a". Other letters beside digits may be a name. */
const CODE_LETTERS = /(?<!\p{L})[A-Z]{1,3}(?=-?\d)|(?<=\d)[A-Z]{1,3}(?!\p{L})|\b[Nn]\/[Aa]\b/gu;

const wordsIn = (text: string): string[] => text.toLowerCase().match(/\p{L}+/gu) ?? [];

/**
 * Whether a Reference's `display` may hold a person's name. Any word counts as one, unless it is known to be none.
 * @param label What the identifier calls its own kind of number, in any language.
 */
export function mayHoldName(display: string, number: string, label = ''): boolean {
  const labels = new Set(wordsIn(label));
  const rest = display.replaceAll(number, ' ').replace(UUID, ' ').replace(CODE_LETTERS, ' ');
  return wordsIn(rest).some((word) => !LABELS.has(word) && !labels.has(word));
}
