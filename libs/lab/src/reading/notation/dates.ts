import type { Language } from '../../pages/page.js';
import { plain } from '../text/vocabulary.js';

export type DateOrder = 'dmy' | 'mdy';

/** A printed date as read in each order. A date with its month in words, or its year first, is the same in both. */
export type Readings = Partial<Record<DateOrder, string>>;

interface DateEvidence {
  text: string;
  language: Language;
  today: string;
  birth?: Readings;
  collected?: Readings;
  reported?: Readings;
  age?: number;
}

const ORDERS: DateOrder[] = ['dmy', 'mdy'];
const MONTHS = [
  'jan|ene|tammi',
  'feb|helmi',
  'mar|maalis',
  'apr|abr|huhti',
  'may|touko',
  'jun|kesa',
  'jul|heina',
  'aug|ago|elo',
  'sep|set|syys',
  'oct|loka',
  'nov|marras',
  'dec|dic|joulu',
].map((starts) => new RegExp(`^(?:${starts})`));
const YEAR_FIRST = /(?<![\d./-])(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const NUMERIC = /(?<![\d./-])(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)(?![\d/])/;
const DAY_FIRST =
  /(?<![\d:])(\d\d?)(?:st|nd|rd|th)?[-/. ]*(?:de )?(\p{L}{3,12})[-/., ]*(?:del? )?(\d{4}|\d\d)(?![\d:])/u;
const MONTH_FIRST = /(\p{L}{3,9})[-. ]+(\d\d?)(?:st|nd|rd|th)?[-, ]+(\d{4})/u;
const US_ADDRESS =
  /\p{L}, (?:A[KLRZ]|C[AOT]|D[CE]|FL|GA|HI|I[ADLN]|K[SY]|LA|M[ADEINOST]|N[CDEHJMVY]|O[HKR]|PA|RI|S[CD]|T[NX]|UT|V[AT]|W[AIVY]) \d{5}\b/u;
const DAY = 86_400_000;

export function readingsOf(text: string, today: string): Readings | undefined {
  const both = (date: string | undefined): Readings | undefined => (date ? { dmy: date, mdy: date } : undefined);
  const iso = YEAR_FIRST.exec(text);
  if (iso) return both(dateOf(today, iso[1], iso[3], iso[4]));
  const [, first, separator, second, year] = NUMERIC.exec(text) ?? [];
  if (year) {
    const dmy = dateOf(today, year, second, first);
    const mdy = dateOf(today, year, first, second);
    // Nobody writes the month first with points.
    if (separator === '.' && dmy) return both(dmy);
    return (dmy ?? mdy) ? { dmy, mdy } : undefined;
  }
  const day = DAY_FIRST.exec(text);
  const month = MONTH_FIRST.exec(text);
  const dayFirst = dateOf(today, day?.[3], monthOf(day?.[2]), day?.[1]);
  // In "17-Nov-26 2015" the last number is a time.
  if (dayFirst && day?.index === 0) return both(dayFirst);
  return both(dateOf(today, month?.[3], monthOf(month?.[1]), month?.[2]) ?? dayFirst);
}

/** Returns one date if the order is known or makes no difference, and otherwise two. */
export function datesOf(readings: Readings | undefined, order: DateOrder | undefined): string[] {
  const settled = order && readings?.[order];
  return settled ? [settled] : [...new Set(ORDERS.flatMap((each) => readings?.[each] ?? []))].sort();
}

export function timeOf(text: string): string | undefined {
  const rest = text.replace(YEAR_FIRST, ' ').replace(NUMERIC, ' ');
  const [, hours, minutes, half] =
    /(?<![\d:.+-])(\d\d?)[:.]([0-5]\d)(?::\d\d)?(?!\d) ?(?:([ap])\.? ?m)?/i.exec(rest) ?? [];
  if (!minutes || Number(hours) > 23) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return `${String(hour).padStart(2, '0')}:${minutes}`;
}

/** The strongest evidence that tells the orders apart decides. A document that shows both has none. */
export function orderOf(evidence: DateEvidence): DateOrder | undefined {
  const { text, today, language, birth, collected, reported, age } = evidence;
  const printed = [...text.matchAll(new RegExp(NUMERIC, 'g'))].flatMap(([date]) => readingsOf(date, today) ?? []);
  if (ORDERS.every((order) => printed.some((readings) => !readings[order]))) return undefined;
  const days = (order: DateOrder, from?: Readings, to?: Readings): number =>
    (Date.parse(to?.[order] ?? '') - Date.parse(from?.[order] ?? '')) / DAY;
  const now = { dmy: today, mdy: today };
  const tests: ((order: DateOrder) => boolean)[] = [
    (order) => printed.every((readings) => readings[order]),
    (order) => (order === 'dmy' ? /\b(dd|pp)[-/.](mm|kk)\b/i : /\bmm[-/.]dd[-/.](yy|aa)/i).test(text),
    (order) => ![collected, reported].some((date) => days(order, date, now) < -1),
    (order) => !(days(order, collected, reported) < 0),
    // CLIA certifies laboratories in the United States, and the others are British, Australian and Indian.
    (order) => (order === 'mdy' ? /\bCLIA\b\D{0,12}\d\dD\d{7}/ : /\b(NHS (No|Number)|UKAS|NATA|NABL)\b/i).test(text),
    (order) => language !== 'en' && order === 'dmy',
    (order) => Math.floor(days(order, birth, collected ?? reported) / 365.25) === age,
    // Swapping day and month turns the few days to a report into as many months.
    (order) => days(order, collected, reported) <= 7 && ORDERS.some((other) => days(other, collected, reported) > 27),
    (order) => order === 'mdy' && US_ADDRESS.test(text),
  ];
  return tests.map((test) => ORDERS.filter(test)).find((passing) => passing.length === 1)?.[0];
}

function monthOf(word: string | undefined): string | undefined {
  const month = MONTHS.findLastIndex((pattern) => pattern.test(plain(word ?? '')));
  return month < 0 ? undefined : String(month + 1);
}

/** A year of two digits is the latest such year that has come. */
function dateOf(today: string, year?: string, month?: string, day?: string): string | undefined {
  if (!year || !month || !day) return undefined;
  const century = year.length === 4 ? '' : year > today.slice(2, 4) ? '19' : '20';
  const date = `${century}${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const time = Date.parse(date);
  return /^(19|20)/.test(date) && !Number.isNaN(time) && new Date(time).toISOString().startsWith(date)
    ? date
    : undefined;
}
