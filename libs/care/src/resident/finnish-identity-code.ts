import { isDay } from '#platform';

export const FINNISH_SYSTEM = 'urn:oid:1.2.246.21';

const CHECK_CHARACTERS = '0123456789ABCDEFHJKLMNPRSTUVWXY';
const CENTURIES = { 18: '+', 19: '-YXWVU', 20: 'ABCDEF' };

export type Reading = { error: string } | { error?: undefined; birthDate: string; gender: 1 | 2 };

export function finnishCheckCharacter(nineDigits: string): string {
  return CHECK_CHARACTERS.charAt(Number(nineDigits) % CHECK_CHARACTERS.length);
}

/** Reads a henkilötunnus: DDMMYY, a century marker, a three-digit individual number and a check character. */
export function readFinnishCode(code: string): Reading {
  const [, day, month, year, marker = '', individual = '', check] =
    /^(\d\d)(\d\d)(\d\d)(.)(\d{3})(.)$/.exec(code) ?? [];
  const [century] = Object.entries(CENTURIES).find(([, markers]) => check && markers.includes(marker)) ?? [];
  if (!century) return { error: 'must be a Finnish identity code, such as 010594Y9032' };

  const birthDate = `${century}${year}-${month}-${day}`;
  if (!isDay(birthDate)) return { error: 'must start with a real date, DDMMYY' };
  if (Number(individual) < 2) return { error: 'must have an individual number from 002 to 999' };
  if (finnishCheckCharacter(`${day}${month}${year}${individual}`) !== check) {
    return { error: 'has the wrong check character, so some part of it is mistyped' };
  }
  return { birthDate, gender: Number(individual) % 2 === 1 ? 1 : 2 };
}
