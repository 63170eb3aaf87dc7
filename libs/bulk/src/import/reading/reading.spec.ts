import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { plainBytes } from './plain-bytes.js';
import { MAX_PIECE_BYTES, Splitter } from './splitter.js';

async function read(bytes, size = 1000, keepsBundles = false) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const splitter = new Splitter(keepsBundles);
  const pieces = [];
  for await (const chunk of plainBytes(chunks())) pieces.push(...splitter.take(chunk));
  return [...pieces, ...splitter.end()].map(({ line, bytes, problem }) => [line, problem ?? bytes.toString().trim()]);
}
const split = (text, ...more) => read(Buffer.from(text), 3, ...more);

const json = (value, indent?) => JSON.stringify(value, undefined, indent);
const entries = (all) => all.map((resource) => ({ resource }));
const LAYOUTS = {
  lines: (all) => all.map((one) => `${json(one)}\n`).join(''),
  'CRLF with blank lines and no last newline': (all) => `\r\n${all.map((one) => json(one)).join('\r\n \r\n')}`,
  CR: (all) => all.map((one) => json(one)).join('\r'),
  indented: (all) => all.map((one) => json(one, 2)).join('\n'),
  array: (all) => json(all),
  'indented array': (all) => json(all, '\t'),
  Bundle: (all) => json({ resourceType: 'Bundle', type: 'collection', entry: entries(all), id: 'entry' }),
  'indented Bundle with sorted keys': (all) => json({ entry: entries(all), link: [{}], resourceType: 'Bundle' }, 1),
  'Bundle with an entry a line': (all) =>
    `{"resourceType":"Bundle","entry":[\n${entries(all)
      .map((one) => json(one))
      .join(',\n')}\n]}\n`,
  'a Bundle a line': (all) => all.map((one) => json({ resourceType: 'Bundle', entry: entries([one]) })).join('\n'),
};
const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  (text) => gzipSync(Buffer.from(`\uFEFF${text}`, 'utf16le')),
];

it.each(Object.entries(LAYOUTS))('reads the same resources from %s, in any encoding and chunks', async (_, layout) => {
  const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ unit: fc.constantFrom(...'{}[],:"\\\n') }));
  const list = fc.record({
    entry: fc.array(fc.record({ item: text })),
    title: text,
    resourceType: fc.constant('List'),
  });
  const agrees = fc.asyncProperty(
    fc.array(list, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(...ENCODINGS),
    fc.integer({ min: 1, max: 200 }),
    async (all, encode, size) => {
      const found = (await read(encode(layout(all)), size)).map(([, piece]) => JSON.parse(piece));
      expect(found.map((one) => one.resource ?? one)).toEqual(JSON.parse(json(all)));
    },
  );
  await fc.assert(agrees, { seed: 6, numRuns: 60 });
});

it('keeps a line that is cut anywhere from taking its neighbours with it', async () => {
  const whole = '{"resourceType":"List","a":["x\\"",{"b":1}]}';
  for (let length = 1; length < whole.length; length++) {
    const cut = whole.slice(0, length);
    expect(await split(`${cut}\n${whole}\n\n${cut}\r\n${whole}`)).toEqual([
      [1, cut],
      [2, whole],
      [4, cut],
      [5, whole],
    ]);
  }
});

it('gives a line whole, with whatever follows its last bracket', async () => {
  expect(await split('{"a":1}, "b":2}\nname;id\n[1]')).toEqual([
    [1, '{"a":1}, "b":2}'],
    [2, 'name;id'],
    [3, '[1]'],
  ]);
});

it('says that an array is cut short, also between two elements', async () => {
  expect(await split('[{},null,')).toEqual([
    [1, '{}'],
    [2, 'null'],
    [3, expect.stringContaining('cut short')],
  ]);
});

it.each([
  ['that was stored', '"meta":{"versionId":"1"},', false],
  ['that is a document', '"type":"document",', false],
  ['in a file of Bundles', '', true],
])('keeps a Bundle %s whole', async (_, more, keeps) => {
  const bundle = `{"resourceType":"Bundle",${more}"entry":[{"resource":{}},{"resource":{}}]}`;
  expect(await split(bundle, keeps)).toEqual([[1, bundle]]);
});

it('refuses a line over the limit, and goes on', async () => {
  const bytes = Buffer.from(`{"a":"${'x'.repeat(MAX_PIECE_BYTES)}"}\n{}`);
  expect(await read(bytes, 1 << 20)).toEqual([
    [1, expect.stringContaining('at most')],
    [2, '{}'],
  ]);
});

it.each([
  ['ZIP', Buffer.from('PK\x03\x04…')],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0])],
  ['UTF-16 without a byte-order mark', Buffer.from('{}', 'utf16le')],
  ['gzip', gzipSync('{}\n'.repeat(100)).subarray(0, -9)],
  ['UTF-16', Buffer.from('\uFEFF{"a":"\uD800"}', 'utf16le')],
])('names the cause when %s cannot be read', async (cause, bytes) => {
  await expect(read(bytes)).rejects.toThrow(cause);
});
