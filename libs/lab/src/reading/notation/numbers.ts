export type DecimalMark = '.' | ',';

/** Anything that may be a number, however it is grouped. `spell` decides whether it is one. */
export const NUMBER = String.raw`[-+−–]?(?:\d{1,3}(?:[ \u00a0\u202f]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*|[.,]\d+)`;

const FORMS: Record<DecimalMark, RegExp> = {
  '.': /^(\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d{2})+,\d{3}|[1-9]\d{0,2}(?:\s\d{3})+)(?:\.(\d+))?$/,
  ',': /^(\d*|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?:\s\d{3})+)(?:,(\d+))?$/,
};

function spellWith(printed: string, mark: DecimalMark): string | undefined {
  const [, whole, fraction] = FORMS[mark].exec(printed.replace(/^[-+−–]/, '')) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = (whole ?? '').replace(/\D/g, '').replace(/^0+/, '') || '0';
  if (digits.length > 15) return undefined;
  return (/^[-−–]/.test(printed) ? '-' : '') + digits + (fraction ? `.${fraction}` : '');
}

/** Rewrites a number with a decimal point and no grouping. `mark` matters only to a number such as 1,234. */
export function spell(printed: string, mark: DecimalMark): string | undefined {
  return spellWith(printed, mark) ?? spellWith(printed, mark === '.' ? ',' : '.');
}

export function isAmbiguous(text: string): boolean {
  return numbersIn(text).some((number) => spell(number, '.') !== spell(number, ','));
}

/** The decimal mark of nearly all the numbers that can be read only one way. */
export function markOf(texts: string[]): DecimalMark | undefined {
  const numbers = texts.flatMap(numbersIn);
  const points = numbers.filter((number) => spellWith(number, '.') && !spellWith(number, ',')).length;
  const commas = numbers.filter((number) => spellWith(number, ',') && !spellWith(number, '.')).length;
  if (points > 4 * commas) return '.';
  return commas > 4 * points ? ',' : undefined;
}

export function decimalsOf(spelled: string): number {
  return spelled.split('.')[1]?.length ?? 0;
}

function numbersIn(text: string): string[] {
  return text.match(/\d+(?:[.,]\d+)*/g) ?? [];
}
