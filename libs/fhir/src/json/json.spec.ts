import fc from 'fast-check';
import { Decimal } from './decimal.js';
import { FhirJsonError } from './syntax-error.js';
import { parseFhirJson } from './parse.js';
import { stringifyFhirJson } from './stringify.js';
import { cloneFhirJson, isJsonObject } from './values.js';

const QUICK = { seed: 4001, numRuns: 500 };

describe('FHIR JSON', () => {
  it.each(['1.50', '1e3', '-0', '12345678901234567890', '1E-22', '1e999'])('keeps the text of %s', (text) => {
    const json = `{"a":[${text},"${text}"],"b":${text}}`;
    expect(parseFhirJson(json)).toStrictEqual({ a: [new Decimal(text), text], b: new Decimal(text) });
    expect(stringifyFhirJson(parseFhirJson(json))).toBe(json);
    expect(stringifyFhirJson(parseFhirJson(text))).toBe(text);
  });

  it('gives plain numbers where nothing is lost', () => {
    expect(parseFhirJson('[1.5,-3,0,1e+21]')).toStrictEqual([1.5, -3, 0, 1e21]);
  });

  it.each([
    ['{"a":1,\n "a":2}', 'Duplicate key "a" at line 2, column 2'],
    ['{"a":1,"\\u0061":2}', 'Duplicate key "a"'],
    ['{"a":{"__proto__":"1.50"}}', 'Forbidden key "__proto__" at line 1, column 7'],
    ['{"a":1.0,"a":{"__proto__":"1.0"}}', 'Duplicate key'],
    ['{"\\u005f_proto__":{}}', 'Forbidden key'],
    ['[1.0,{"__proto__":0}]', 'Forbidden key'],
    ['[1,]', 'expected a value but found "]" at line 1, column 4'],
    ['[01.50]', 'Malformed JSON'],
    ['{"a":"b', 'found the end'],
    ['', 'expected a value'],
    ['{} x', 'expected the end'],
    ['['.repeat(101) + ']'.repeat(101), 'deeper than 100 levels at line 1, column 101'],
  ])('names the fault in %.30s', (text, message) => {
    expect(() => parseFhirJson(text)).toThrow(FhirJsonError);
    expect(() => parseFhirJson(text)).toThrow(message);
  });

  it('copies deeply, and tells objects from other values', () => {
    const original = { a: [{ b: new Decimal('1.0') }] };
    expect(cloneFhirJson(original)).toStrictEqual(original);
    expect(cloneFhirJson(original).a[0]).not.toBe(original.a[0]);
    expect([{}, [], null, new Decimal('1.0')].map(isJsonObject)).toEqual([true, false, false, false]);
  });

  it('gives back any JSON unchanged', () => {
    const number = fc.stringMatching(/^-?(0|[1-9]\d{0,22})(\.\d{1,5})?([eE][+-]?\d{1,3})?$/);
    const other = fc.json({ maxDepth: 3 }).filter((text) => !text.includes('__proto__'));
    fc.assert(
      fc.property(fc.array(fc.oneof(number, other)), (items) => {
        const text = `[${items.join()}]`;
        expect(stringifyFhirJson(parseFhirJson(text))).toBe(text);
      }),
      QUICK,
    );
  });

  it('accepts just what JSON.parse accepts', () => {
    const piece = fc.constantFrom('[', ']', '{', '}', ',', ':', '"', '\\', '1.50', '0', '-', 'e', '.', ' ', 'true');
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
        const text = pieces.join('');
        let expected: unknown;
        try {
          expected = JSON.parse(text);
        } catch {
          return expect(() => parseFhirJson(text)).toThrow(FhirJsonError);
        }
        expect(JSON.stringify(parseFhirJson(text))).toBe(JSON.stringify(expected));
      }),
      { ...QUICK, numRuns: 2000 },
    );
  });
});
