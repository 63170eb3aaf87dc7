import type { LabResult } from '../extraction.js';
import { anyOf, plain } from '../text/vocabulary.js';

export type Flag = NonNullable<LabResult['flag']>;

const WORDS: [Flag, RegExp][] = [
  ['HH', anyOf('hh, ch, (critical(ly)?|crit|panic) high, high (critical|panic), critico alto, alto critico')],
  ['LL', anyOf('ll, (critical(ly)?|crit|panic) low, low (critical|panic), critico bajo, bajo critico')],
  [
    'H',
    anyOf(
      'h, hi, (slightly |mildly |borderline |very |markedly )?(high|elevated|increased|raised), high h, above (high )?(normal|range|reference limit), aumentad[oa], alt[oa]( h)?, elevad[oa], korkea, koholla',
    ),
  ],
  [
    'L',
    anyOf(
      'l, lo, (slightly |mildly |borderline |very |markedly )?(low|decreased|reduced), low l, below (low )?(normal|range|reference limit), baj[oa]( l)?, disminuid[oa], matala, alhainen',
    ),
  ],
  ['AA', anyOf('aa, critical, crit, panic, critico, kriittinen')],
  ['N', anyOf('n, normal( n)?, normaali, wnl')],
  ['A', anyOf('a, abn, out of range, fuera de rango, abnormal( a)?, alert, anormal, alterado, poikkeava')],
];

/** The flags A and AA say that a value is abnormal, but not in which direction. */
export const isSideless = (flag: string | null | undefined): boolean => flag === 'A' || flag === 'AA';

/** Turns A or AA into a high or low flag of the same severity. */
export function onSide(flag: Flag | null, side: string | undefined): Flag | null {
  if (!isSideless(flag) || (side !== 'H' && side !== 'L')) return flag;
  return flag === 'A' ? side : side === 'H' ? 'HH' : 'LL';
}

/** Of several marks on one line, a critical one counts first, and then one that has a side. */
export function gravestOf(marks: (Flag | undefined)[]): Flag | undefined {
  const sided = marks.find((flag) => flag === 'HH' || flag === 'LL') ?? marks.find((flag) => !isSideless(flag));
  return (marks.includes('AA') ? onSide('AA', sided?.[0]) : sided) ?? marks[0];
}

export function flagOf(printed: string): Flag | undefined {
  const text = printed.replace(/[()[\] ]/g, '');
  if (/^[↑▲⬆⇧]+[*!]*H?$/.test(text)) return /^(.)\1/.test(text) ? 'HH' : 'H';
  if (/^[↓▼⬇⇩]+[*!]*L?$/.test(text)) return /^(.)\1/.test(text) ? 'LL' : 'L';
  if (/^[*!]{1,3}$/.test(text)) return 'A';
  if (/^(?:[HL](?:\*\*|!+)|(?:\*\*|!+)[HL])$/.test(text)) return text.includes('H') ? 'HH' : 'LL';
  if (!/^[*!]*\p{L}+[*!]*$/u.test(text) || /^[a-z]$/.test(text)) return undefined;
  const word = plain(printed);
  return WORDS.find(([, pattern]) => pattern.test(word))?.[0];
}
