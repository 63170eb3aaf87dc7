import fc from 'fast-check';
import { bytesIn, partsOf } from './sized.js';

it('splits rows into the fewest parts that keep their order and both limits', () => {
  const rows = fc.array(fc.record({ bytes: fc.nat(150) }));
  fc.assert(
    fc.property(rows, fc.integer({ min: 1, max: 5 }), (all, maxRows) => {
      const parts = partsOf(all, 100, maxRows);
      expect(parts.flat()).toEqual(all);
      for (const [index, part] of parts.entries()) {
        expect(part.length === 1 || (part.length > 1 && part.length <= maxRows && bytesIn(part) <= 100)).toBe(true);
        const next = parts[index + 1]?.[0];
        if (next) expect(part.length === maxRows || bytesIn([...part, next]) > 100).toBe(true);
      }
    }),
    { seed: 1 },
  );
});
