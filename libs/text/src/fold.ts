/** Letters that Unicode does not decompose, but that people type without their stroke or as two letters. */
const PLAIN: Record<string, string> = {
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ŧ: 't',
  ŋ: 'n',
  ı: 'i',
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  þ: 'th',
  ς: 'σ',
  '’': "'",
};
const NOT_PLAIN = new RegExp(`[${Object.keys(PLAIN).join('')}]`, 'gu');

/** Matches anything but printable ASCII with single spaces. */
const UNUSUAL = /[^ -~]| {2}/;

export const FOLDED_LENGTH = 200;

/** Removes case and accents. It is done here, not by a collation, so that every database gives the same matches. */
export function fold(text: string): string {
  if (!UNUSUAL.test(text)) return text.toLowerCase().trim();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(NOT_PLAIN, (letter) => PLAIN[letter] ?? letter)
    .replace(/\s+/g, ' ')
    .trim();
}

/** Folds a text and cuts it to fit an index column. */
export function foldedKey(text: string): string {
  return clip(fold(text), FOLDED_LENGTH).trimEnd();
}

/** Cuts to `length` UTF-16 units, as SQL Server counts, without splitting a character. */
export function clip(text: string, length: number): string {
  return text.length <= length ? text : text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}
