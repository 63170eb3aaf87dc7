import fc from 'fast-check';
import { readFinnishCode } from './finnish-identity-code.js';

/** Test codes attributed to Finland's Digital and Population Data Services Agency. */
const VALID =
  '010594Y9032 020594X903P 030594W903B 040594V9030 050594U903M 020504A902E 010516B903X 020516C903K 030516D9037 010501E9032 020503F9037'.split(
    ' ',
  );

describe('a Finnish identity code', () => {
  it.each(VALID)('%s is valid', (code) => {
    expect(readFinnishCode(code).error).toBeUndefined();
  });

  it.each([
    ['020202-0202', '1902-02-02', 2],
    ['020202+0202', '1802-02-02', 2],
    ['010594Y9032', '1994-05-01', 1],
    ['020504A902E', '2004-05-02', 2],
  ])('%s gives its birth date and gender', (code, birthDate, gender) => {
    expect(readFinnishCode(code)).toEqual({ birthDate, gender });
  });

  it.each([
    ['131052-308U', 'check character'],
    ['310252-308Y', 'real date'],
    ['010594G9032', 'such as'],
    ['010594Y903', 'such as'],
    ['010594-0010', 'individual number'],
  ])('%s is refused', (code, error) => {
    expect(readFinnishCode(code).error).toContain(error);
  });

  it('is refused after any one digit is mistyped', () => {
    const caught = fc.property(
      fc.constantFrom(...VALID),
      fc.constantFrom(0, 1, 2, 3, 4, 5, 7, 8, 9),
      fc.integer({ min: 1, max: 9 }),
      (code, at, by) => {
        const mistyped = code.slice(0, at) + ((Number(code[at]) + by) % 10) + code.slice(at + 1);
        expect(readFinnishCode(mistyped).error).toBeDefined();
      },
    );
    fc.assert(caught, { seed: 2, numRuns: 500 });
  });
});
