import fc from 'fast-check';
import { scoreOf } from '../../../test/support/scales.js';
import { bmi } from './bmi.js';
import { compareWeights } from './weight-loss.js';

const measured = (text) => ({ code: text.split(' ')[0], unit: text.split(' ')[1] });
const index = (height, weight) => scoreOf(bmi, [height, weight].map(measured));

describe('BMI', () => {
  it.each([
    ['65 [in_i]', '150 [lb_av]', 24.95],
    ['175 cm', '70 kg', 22.9],
    ['1.75 m', '70 kg', 22.9],
    ['200 cm', '74.6 kg', 18.7],
    ['200 cm', '74 kg', 18.5],
    ['200 cm', '73.99 kg', 18.49],
    ['200 cm', '73.88 kg', 18.47],
    ['200 cm', '119.9 kg', 29.97],
    ['70 [in_i]', '70 kg', 22.1],
    ['0 cm', '70 kg', null],
    ['1.75 cm', '70 kg', null],
    ['- cm', '70 kg', null],
  ])('of %s and %s is %s', (height, weight, value) => expect(index(height, weight).value).toBe(value));

  it('is pounds × 703 / inches², to one decimal with halves up but never into the next band, in whole-number arithmetic', () => {
    const agrees = fc.property(
      fc.integer({ min: 55, max: 80 }),
      fc.integer({ min: 60, max: 600 }),
      (inches, pounds) => {
        const tenths = (BigInt(pounds) * 14_060n + BigInt(inches ** 2)) / BigInt(2 * inches ** 2);
        const hundredths = (BigInt(pounds) * 70_300n) / BigInt(inches ** 2);
        const isLifted = [185n, 250n, 300n].includes(tenths) && hundredths < tenths * 10n;
        const expected = isLifted ? Number(hundredths) / 100 : Number(tenths) / 10;
        return index(`${inches} [in_i]`, `${pounds} [lb_av]`).value === expected;
      },
    );
    fc.assert(agrees, { seed: 4, numRuns: 3000 });
  });
});

describe('weight loss', () => {
  const losses = (current, ...earlier) =>
    compareWeights(
      current,
      earlier.map(([daysBefore, weight]) => ({ daysBefore, weight })),
    ).map(({ isLoss }) => isLoss);

  it("is found at 180 days but not at 30 in the RAI manual's example", () => {
    expect(losses(169, [30, 172], [180, 192])).toEqual([false, true]);
  });

  it('includes exactly 5% and 10%', () => {
    expect([losses(57, [30, 60]), losses(57.1, [30, 60]), losses(63.9, [180, 71])]).toEqual([
      [true, false],
      [false, false],
      [null, true],
    ]);
  });

  it('is in doubt, not absent, when the closest weight shows it but is too old', () => {
    expect(losses(60, [1, 60], [46, 66])).toEqual([null, false]);
    expect(losses(60, [1, 60], [46, 61])).toEqual([false]);
  });

  it('goes by the closest weight, and by none that is far too old', () => {
    expect(losses(100, [10, 120], [28, 101], [40, 120])[0]).toBe(false);
    expect(losses(100, [0, 150], [211, 150])).toEqual([]);
  });
});
