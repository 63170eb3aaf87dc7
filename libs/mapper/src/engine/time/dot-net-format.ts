import type { DateTime } from 'luxon';

// .NET's date and time format strings, in its invariant culture.

const STANDARD: ReadonlyMap<string, string> = new Map([
  ['d', 'MM/dd/yyyy'],
  ['D', 'dddd, dd MMMM yyyy'],
  ['g', 'MM/dd/yyyy HH:mm'],
  ['G', 'MM/dd/yyyy HH:mm:ss'],
  ['o', 'yyyy-MM-ddTHH:mm:ss.fffffffK'],
  ['O', 'yyyy-MM-ddTHH:mm:ss.fffffffK'],
  ['s', 'yyyy-MM-ddTHH:mm:ss'],
  ['t', 'HH:mm'],
  ['T', 'HH:mm:ss'],
]);

const TOKEN = /'([^']*)'|"([^"]*)"|\\(.)|%|\.?F+|([yMdHhmsftzK])\4*/g;

/** Liquid's own formats have directives such as `%Y`, and none of them is `%K`. */
export const isDotNetFormat = (format: string): boolean =>
  !/%(?!K)/.test(format) && (STANDARD.has(format) || /yy|MM|dd|HH|hh|mm|ss/.test(format));

function fieldOf(time: DateTime, token: string): string {
  const { length } = token;
  const fraction = (digits: number): string => time.toFormat('SSS').padEnd(digits, '0').slice(0, digits);
  switch (token.slice(-1)) {
    case '%':
      return '';
    case 'y':
      return String(length > 2 ? time.year : time.year % 100).padStart(length, '0');
    case 'M':
      return time.toFormat(token.slice(0, 4));
    case 'd':
      return time.toFormat(length > 2 ? 'cccc'.slice(0, length) : token);
    case 'f':
      return fraction(length);
    case 'F':
      return token.replace(/F+/, (letters) => fraction(letters.length)).replace(/\.?0*$/, '');
    case 't':
      return time.toFormat('a').slice(0, length);
    case 'z':
      return length > 2 ? time.toFormat('ZZ') : time.toFormat(length === 1 ? 'Z' : 'ZZ').replace(/:.*/, '');
    case 'K':
      return time.offset === 0 ? 'Z' : time.toFormat('ZZ');
    default:
      return time.toFormat(token.slice(0, 2));
  }
}

export function inDotNetFormat(time: DateTime, format: string): string {
  const english = time.setLocale('en-US');
  return (STANDARD.get(format) ?? format).replace(
    TOKEN,
    (token, single?: string, double?: string, escaped?: string) =>
      single ?? double ?? escaped ?? fieldOf(english, token),
  );
}
