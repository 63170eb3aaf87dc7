/** Spellings, printed or UCUM, of one unit. The first stands for the rest. */
const UNITS = new Map(
  [
    '10*9/l 10^9/l x10^9/l e9/l 10*3/ul 10^3/ul x10^3/ul x103/ul x10e3/ul k/ul thousand/ul thou/mm3 miles/ul 10*3/mm3',
    '10*12/l 10^12/l x10^12/l e12/l 10*6/ul 10^6/ul x10^6/ul x10e6/ul m/ul million/ul millones/ul mill/ul mill/mm3 10*6/mm3',
    '/ul /mm3 mm3 cells/ul cells/mm3 1/ul',
    'g/dl gm/dl',
    'ng/ml ug/l',
    'pg/ml ng/l',
    'u/l iu/l ui/l',
    'mu/l miu/l uiu/ml uui/ml uu/ml',
    'mm/h mm/hr',
    's sec secs seg segundos',
    'ml/min/1.73m2 ml/min/1,73m2 ml/min/(1.73.m2)',
    '% %pred',
  ].flatMap((line) => line.split(' ').map((spelling, _, [first]) => [spelling, first])),
);

function unitOf(text) {
  const spelling = text
    .normalize('NFKC')
    .toLowerCase()
    .replace('{1.73_m2}', '1.73m2')
    .replace(/\{.*?\}|\[ph\]|[[\]\s]|^1$/g, '')
    .replace(/μ|mc(?=[gl])/g, 'u')
    .replace('cumm', 'mm3');
  return UNITS.get(spelling) ?? spelling;
}

/** The UCUM code is what a record computes with, so it decides wherever there is one. */
export const sameUnit = (row, result) => unitOf(row.unit) === unitOf(result.ucum ?? result.unit);

const plain = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

const valueOf = (value) =>
  plain(String(value))
    .replace(/\s/g, '')
    .replace(/\d+(\.\d+)?/g, Number);

export const sameValue = (row, result) =>
  [result.value, result.value_text].every((value) => valueOf(value) === valueOf(row.value));

const wordsOf = (text) => plain(text).match(/[a-z0-9]+/g) ?? [];

export const sameWords = (one, other) => wordsOf(one).sort().join() === wordsOf(other).sort().join();

export const sameIdentifier = (one, other) => wordsOf(one).join('') === wordsOf(other).join('');

function pairsOf(name) {
  const text = ` ${wordsOf(name).join('')} `;
  return new Set(Array.from(text.slice(1), (letter, at) => text[at] + letter));
}

function overlap(one, other) {
  const [ours, theirs] = [pairsOf(one), pairsOf(other)];
  return (2 * [...ours].filter((pair) => theirs.has(pair)).length) / (ours.size + theirs.size);
}

/** From 0 to 1. A name that is read may have its method after it, in brackets. */
export const likeness = (printed, read) =>
  Math.max(overlap(printed, read), overlap(printed, read.replace(/\([^(]*$/, '')));
