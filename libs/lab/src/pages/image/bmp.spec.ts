import fc from 'fast-check';
import { Unreadable } from '../page.js';
import { decodeBmp } from './bmp.js';

const SEEDED = { seed: 1, numRuns: 150 };

/** A file with a BITMAPINFOHEADER. `table` is the palette or the colour masks, as 32-bit words. */
function bmp({ width, height, bits, compression = 0, table = [], pixels = [] }) {
  const start = 54 + 4 * table.length;
  const bytes = Buffer.alloc(start);
  bytes.write('BM');
  const fields = [start + pixels.length, 0, start, 40, width, height, 1 | (bits << 16), compression, 0, 0, 0, 0, 0];
  [...fields, ...table].forEach((field, index) => bytes.writeInt32LE(field | 0, 2 + 4 * index));
  return Buffer.concat([bytes, Buffer.from(pixels)]);
}

const greys = (count) => Array.from({ length: count }, (_, index) => 0x010101 * ((index * 255) / (count - 1)));

function packed(row, bits) {
  const digits = row.map((value) =>
    value
      .toString(2)
      .padStart(Math.min(bits, 8), '0')
      .repeat(Math.ceil(bits / 8)),
  );
  const padded = digits.join('').padEnd(Math.ceil((row.length * bits) / 32) * 32, '0');
  return padded.match(/.{8}/g).map((byte) => parseInt(byte, 2));
}

const pictures = fc.tuple(fc.constantFrom(1, 4, 8, 24, 32), fc.integer({ min: 1, max: 19 })).chain(([bits, width]) => {
  const row = fc.array(fc.nat(2 ** Math.min(bits, 8) - 1), { minLength: width, maxLength: width });
  const rows = fc.array(row, { minLength: 1, maxLength: 5 });
  return fc.record({ bits: fc.constant(bits), width: fc.constant(width), rows, isTopDown: fc.boolean() });
});

function fileOf({ bits, width, rows, isTopDown }) {
  const pixels = (isTopDown ? rows : rows.toReversed()).flatMap((row) => packed(row, bits));
  const table = bits <= 8 ? greys(2 ** bits) : [];
  return bmp({ width, height: isTopDown ? -rows.length : rows.length, bits, table, pixels });
}

describe('decodeBmp', () => {
  it('gives back any picture, at any depth and either way up', () => {
    const property = fc.property(pictures, (picture) => {
      const { data, width, height } = decodeBmp(fileOf(picture));
      const step = 255 / (2 ** Math.min(picture.bits, 8) - 1);
      expect([width, height]).toEqual([picture.width, picture.rows.length]);
      expect([...data]).toEqual(picture.rows.flat().map((value) => value * step));
    });
    fc.assert(property, SEEDED);
  });

  it('refuses any picture whose last row is missing', () => {
    const property = fc.property(pictures, (picture) => {
      const cut = fileOf(picture).subarray(0, -packed(picture.rows[0], picture.bits).length);
      expect(() => decodeBmp(cut)).toThrow();
    });
    fc.assert(property, SEEDED);
  });

  it('expands runs, literal stretches and jumps, leaving white what is skipped', () => {
    const pixels = [4, 10, 0, 0, 0, 3, 1, 2, 3, 0, 0, 2, 0, 1, 1, 7, 0, 1];
    const { data } = decodeBmp(bmp({ width: 4, height: 3, bits: 8, compression: 1, table: greys(256), pixels }));
    expect([...data]).toEqual([255, 255, 255, 7, 1, 2, 3, 255, 10, 10, 10, 10]);
  });

  it('alternates the two colours of a 4-bit run', () => {
    const file = bmp({ width: 3, height: 1, bits: 4, compression: 2, table: greys(16), pixels: [3, 0x1f, 0, 1] });
    expect([...decodeBmp(file).data]).toEqual([17, 255, 17]);
  });

  it('reads 16-bit colour through its masks', () => {
    const table = [0xf800, 0x07e0, 0x001f];
    const pixels = [0xff, 0xff, 0xe0, 0x07];
    expect([...decodeBmp(bmp({ width: 2, height: 1, bits: 16, compression: 3, table, pixels })).data]).toEqual([
      255, 150,
    ]);
  });

  it('refuses a header that claims too many pixels', () => {
    expect(() => decodeBmp(bmp({ width: 30_000, height: 30_000, bits: 24 }))).toThrow(Unreadable);
  });
});
