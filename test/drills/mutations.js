// Ways to spoil a value, a text or bytes.

const TEXTS = [
  ...[
    '',
    ' ',
    '\0',
    'a\0b',
    '\ud800',
    '😀',
    'ß',
    'İ',
    '\u202e',
    '\r\n',
    '%',
    '%00',
    '%zz',
    '_',
    '[',
    '*',
    '?',
    '.',
    '..',
  ],
  ...[
    "'",
    '"',
    '\\',
    '|',
    ',',
    ':',
    '$',
    '/',
    '#',
    '&',
    '^',
    '~',
    '<b>',
    '{{',
    '{%',
    '=1+1',
    ':p0',
    ':...part',
    '$1',
    '$&',
  ],
  ...['__proto__', 'constructor', 'toString', 'null', 'true', 'NaN', '0', '-1', '1.5', '1e999', '1e-999', '2147483648'],
  ...[
    '9007199254740993',
    '9'.repeat(40),
    '0000-00-00',
    '0001-01-01',
    '2026-02-30',
    '9999-12-31',
    '2026',
    '+275761-01-01',
  ],
  ...[
    '9999-12-31T23:59:60-14:00',
    '0001-01-01T00:00:00+14:00',
    'Patient/',
    'Patient/x',
    'Patient?',
    'urn:uuid:1',
    'http://',
  ],
  ...[64, 65, 201, 256, 2001, 5000].flatMap((length) => ['x'.repeat(length), 'ǆ'.repeat(length)]),
];
const OTHERS = [null, true, false, 0, -1, 0.5, 2 ** 31, 2 ** 53, 1e308, [], {}, [null], [[]], [{}], { length: 1e9 }];

export const oddText = (random) => random.pick(TEXTS);
const oddValue = (random) => structuredClone(random.pick(random.oneIn(2) ? TEXTS : OTHERS));

export function mutatedText(random, text) {
  const at = random.below(text.length + 1);
  const end = at + random.below(Math.min(text.length - at, 40) + 1);
  const [before, part, after] = [text.slice(0, at), text.slice(at, end), text.slice(end)];
  return random.pick([
    () => before + oddText(random) + part + after,
    () => before + oddText(random) + after,
    () => before + after,
    () => before + part.repeat(random.pick([2, 3, 50])) + after,
    () => before + text.slice(random.below(text.length + 1)),
    () => before,
  ])();
}

/** Replaces whole fields, and so gets further into a parser than spoiling its syntax does. */
export function mutatedFields(random, text, separators) {
  const parts = text.split(separators);
  for (const at of random.some(3, () => random.below(parts.length)))
    parts[at] = random.oneIn(3) ? random.pick(parts) : oddText(random);
  return parts.join('');
}

export function mutatedBytes(random, bytes) {
  const copy = Buffer.from(bytes);
  for (const at of random.some(8, () => random.below(copy.length || 1))) copy[at] = random.below(256);
  return random.oneIn(4) ? copy.subarray(0, random.below(copy.length + 1)) : copy;
}

function placesIn(holder) {
  return Object.entries(holder).flatMap(([key, value]) => [
    [holder, key],
    ...(value && typeof value === 'object' ? placesIn(value) : []),
  ]);
}

/** An array must not take the name: as an index, it could make billions of items. */
function addTo(holder, name, value) {
  if (Array.isArray(holder)) holder.push(value);
  else Object.defineProperty(holder, name, { value, enumerable: true, writable: true, configurable: true });
}

/** One change somewhere in a JSON value. */
export function mutatedJson(random, value) {
  const root = { value: structuredClone(value) };
  const places = placesIn(root);
  const [holder, key] = random.pick(places);
  const [other, otherKey] = random.pick(places);
  const old = holder[key];
  random.pick([
    () => (holder[key] = oddValue(random)),
    () => (holder[key] = typeof old === 'string' ? oddText(random) : oddValue(random)),
    () => (holder[key] = typeof old === 'string' ? mutatedText(random, old) : [old]),
    () => (holder[key] = Array.isArray(old) ? [...old, ...old] : structuredClone(other[otherKey])),
    () => (Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key]),
    () => addTo(holder, random.oneIn(2) ? `_${key}` : oddText(random), oddValue(random)),
  ])();
  return root.value ?? null;
}
