import fc from 'fast-check';
import { binaryArray } from './postgres-array.js';

// The expected bytes are those of PostgreSQL 15's own array_send.
it.each([
  ['text', ['ä"', null], '000000010000000100000019000000020000000100000003c3a422ffffffff'],
  ['int', [-2], '000000010000000000000017000000010000000100000004fffffffe'],
  ['boolean', [true, false], '000000010000000000000010000000020000000100000001010000000100'],
])('writes an array of %s', (type, values, hex) => expect(binaryArray(type, values).toString('hex')).toBe(hex));

it('writes any safe integer as a bigint, and refuses a fraction', () => {
  fc.assert(
    fc.property(fc.maxSafeInteger(), (number) => binaryArray('bigint', [number]).readBigInt64BE(24) === BigInt(number)),
    { seed: 1 },
  );
  expect(() => binaryArray('bigint', [0.5])).toThrow('whole numbers');
});
