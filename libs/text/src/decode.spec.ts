import { isAscii, isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { decoderFor, decodeText, displayText } from './decode.js';

const RUNS = { seed: 17, numRuns: 300 };
/** Like every format that is read, it begins with an ASCII character. */
const texts = fc.string({ unit: 'grapheme' }).map((rest) => `{ ${rest}`);
const unicode = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be');

it('reads by the byte-order mark whatever the label says, in chunks of any size', () => {
  const labels = fc.constantFrom(undefined, 'utf-8', 'utf-16', 'latin1', 'nonsense');
  fc.assert(
    fc.property(texts, unicode, labels, fc.integer({ min: 1, max: 9 }), (text, real, charset, size) => {
      const bytes = iconv.encode(text, real, { addBOM: true });
      const decoder = decoderFor(bytes.subarray(0, 4), { charset });
      let streamed = '';
      for (let at = 0; at < bytes.length; at += size) streamed += decoder.decode(bytes.subarray(at, at + size));
      expect([decodeText(bytes, { charset }), streamed + decoder.decode()]).toEqual([text, text]);
    }),
    RUNS,
  );
});

it.each([
  ['windows-1252', 'Šäö€–Œ'],
  ['iso-8859-2', 'Łódź'],
  ['shift_jis', '山田たろう'],
  ['utf-16be', 'Ä山€'],
])('reads %s by its label', (charset, letters) => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...letters, ...'a "\n') }), (text) => {
      const bytes = iconv.encode(text, charset);
      // In Windows-1252, "äŠ€" happens to be one character of UTF-8.
      const isAmbiguous = /^(windows|iso)/.test(charset) && isUtf8(bytes) && !isAscii(bytes);
      if (isAmbiguous) expect(() => decodeText(bytes, { charset })).toThrow('but is UTF-8');
      else expect(decodeText(bytes, { charset })).toBe(text);
    }),
    RUNS,
  );
});

describe('under a single-byte label', () => {
  const latin1 = { charset: 'latin1' };
  function byteByByte(bytes) {
    const decoder = decoderFor(bytes, latin1);
    return [...bytes].map((byte) => decoder.decode(Uint8Array.of(byte))).join('') + decoder.decode();
  }

  it('refuses UTF-8, and names the cause and the remedy', () => {
    const bytes = Buffer.from('Mäkinen');
    expect(() => decodeText(bytes, latin1)).toThrow(
      "The text is labelled Latin-1 or Windows-1252 but is UTF-8. Correct the label, or set the sender's charset.",
    );
    expect(() => decodeText(bytes, { charset: 'iso-8859-15' })).toThrow('labelled ISO-8859-15 but is UTF-8');
    expect(() => byteByByte(bytes)).toThrow('but is UTF-8');
    expect(displayText(bytes, 'latin1')).toBe('Mäkinen');
  });

  it.each(['Mäkinen', 'ÄÖ', 'Makinen', 'Ã¤ and ä', 'Ã¤ and Ã'])('reads the Latin-1 text %s', (text) => {
    const bytes = Buffer.from(text, 'latin1');
    expect([decodeText(bytes, latin1), byteByByte(bytes)]).toEqual([text, text]);
  });
});

it('gives back exactly the bytes that it was given, or refuses them', () => {
  fc.assert(
    fc.property(texts, fc.nat(), fc.nat(255), (text, place, byte) => {
      const bytes = Buffer.from(`${text}.`);
      bytes[2 + (place % (bytes.length - 2))] = byte;
      if (isUtf8(bytes)) expect(Buffer.from(decodeText(bytes))).toEqual(bytes);
      else expect(() => decodeText(bytes)).toThrow('The text is not valid UTF-8. Save or send it as UTF-8.');
    }),
    RUNS,
  );
});

it.each([
  ['is not valid UTF-16LE', Buffer.from('\uFEFFab', 'utf16le').subarray(0, -1), undefined],
  ['UTF-16 without a byte-order mark', Buffer.from('{}', 'utf16le'), undefined],
  ['UTF-32', iconv.encode('{}', 'utf-32le', { addBOM: true }), undefined],
  ['has the unknown charset cp850', Buffer.from('{}'), 'cp850'],
  ['has the unknown charset iso-2022-kr', Buffer.from('{}'), 'iso-2022-kr'],
])('names the cause: %s', (cause, bytes, charset) => expect(() => decodeText(bytes, { charset })).toThrow(cause));

it('refuses a stream that ends within a character', () => {
  const bytes = Buffer.from('Mäkelä').subarray(0, -1);
  const decoder = decoderFor(bytes);
  expect(decoder.decode(bytes)).toBe('Mäkel');
  expect(() => decoder.decode()).toThrow('not valid UTF-8');
});

it('shows every byte of what cannot be decoded', () => {
  expect(displayText(Buffer.from('Mäki'))).toBe('Mäki');
  expect(displayText(iconv.encode('Šäki', 'windows-1252'))).toBe('Šäki');
});
