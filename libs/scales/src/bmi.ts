import { bandOf, type Scale, unlessAssessed } from './scale.js';

const METRES: Record<string, number> = { cm: 0.01, m: 1, '[in_i]': 0.0254 };
const KILOGRAMS: Record<string, number> = { kg: 1, '[lb_av]': 0.45359237 };

const inputs = { height: { units: Object.keys(METRES) }, weight: { units: Object.keys(KILOGRAMS) } };

export const bmi: Scale<keyof typeof inputs> = {
  id: 'bmi',
  title: 'Body mass index',
  min: 5,
  max: 150,
  better: null,
  domain: 'vital-signs',
  loinc: '39156-5',
  unit: 'kg/m2',
  source: "The MDS care-area formula for pounds and inches; the World Health Organization's bands for adults",
  unconfirmed: [],
  inputs,
  bands: [
    [5, 'underweight'],
    [18.5, 'normal'],
    [25, 'overweight'],
    [30, 'obese'],
  ],

  score({ height, weight }) {
    const lacking = unlessAssessed([height, weight]);
    if (lacking) return lacking;
    const isMds = height.unit === '[in_i]' && weight.unit === '[lb_av]';
    // The exact factor is 703.07, which would now and then differ from an MDS system in the last digit.
    const factor = isMds ? 703 : Number(KILOGRAMS[weight.unit ?? '']) / Number(METRES[height.unit ?? '']) ** 2;
    const index = (factor * Number(weight.code)) / Number(height.code) ** 2;
    // `toFixed` comes first, so that a half which binary arithmetic left just below still rounds up.
    const hundredths = Number((100 * index).toFixed(8));
    const value = Math.round(hundredths / 10) / 10;
    if (!(value >= bmi.min && value <= bmi.max)) {
      return { value: null, reason: `${height.item} and ${weight.item} give an impossible index. Check their units.` };
    }
    const formula = isMds ? 'Pounds × 703 / inches²' : 'Kilograms / metres²';
    const cut = Math.floor(hundredths) / 100;
    if (cut < bmi.min || bandOf(bmi, cut) === bandOf(bmi, value))
      return { value, rule: `${formula}, rounded to one decimal.` };
    const rule = `${formula}, cut to two decimals, as rounding would change its band.`;
    return { value: cut, rule, totals: [String(value), String(cut)] };
  },
};
