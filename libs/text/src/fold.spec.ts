import fc from 'fast-check';
import { fold, FOLDED_LENGTH, foldedKey } from './fold.js';

describe('folding', () => {
  it.each([
    ['ÅÄÖ Éñç', 'aao enc'],
    ['Søren Łuk Straße', 'soren luk strasse'],
    ['İSTANBUL ıı', 'istanbul ii'],
    ['  O’Test\t x ', "o'test x"],
    ['ΟΔΟΣ οδός', 'οδοσ οδοσ'],
    [' Plain TEST ', 'plain test'],
    ['Two  Spaces', 'two spaces'],
    ['假名', '假名'],
  ])('%s gives %s', (text, folded) => {
    expect(fold(text)).toBe(folded);
  });

  it('does not depend on how characters are composed, and always fits the index', () => {
    const holds = fc.property(fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' }), (text) => {
      expect(fold(text.normalize('NFC'))).toBe(fold(text.normalize('NFD')));
      const key = foldedKey(text);
      expect([key.length <= FOLDED_LENGTH, key.isWellFormed(), key.endsWith(' ')]).toEqual([true, true, false]);
    });
    fc.assert(holds, { seed: 2 });
  });
});
