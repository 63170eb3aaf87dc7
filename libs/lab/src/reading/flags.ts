import type { LabResult } from '../extraction.js';
import { anyOf, plain } from './vocabulary.js';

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
  ['N', anyOf('n, normal( n)?, normaali, wnl')],
  [
    'A',
    anyOf(
      'a, aa, abn, out of range, fuera de rango, abnormal( a)?, critical, crit, panic, alert, anormal, alterado, critico, poikkeava, kriittinen',
    ),
  ],
];

/** `A` is any mark that does not say which way the value is out. */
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
