import fc from 'fast-check';
import iconv from 'iconv-lite';
import { adt, frame, message, msh, pid, pv1 } from '../../../../../test/support/hl7.js';
import { converted, rendered } from '../../../../../test/support/mapper.js';
import { ConversionError } from '../../engine/conversion.js';
import { splitMessages } from './batch.js';
import { escape } from './escapes.js';
import { Message } from './message.js';

const NAME = 'Äijälä–Œuvre';
const admission = (charset?) =>
  message(msh('ADT^A01', { 10: '1', 18: charset }), pid('1', { 5: `${NAME}^Test` }), pv1('V1'), '');
const clean = admission();

it.each([
  ['LF', clean.replaceAll('\r', '\n')],
  ['CRLF and blank lines', `\r\n${clean.replaceAll('\r', '\r\n\r\n')}`],
  ['a byte-order mark', `\uFEFF${clean}`],
  ['MLLP framing', frame(clean)],
  ['a batch around it', `FHS|^~\\&\rBHS|^~\\&\r${clean}BTS|1\rFTS|1\r`],
  ['other delimiters', clean.replaceAll('|', '#').replaceAll('^', '$').replace('~\\&', '*!%')],
  ['UTF-16 with a mark', iconv.encode(clean, 'utf-16le', { addBOM: true })],
  ['UTF-16 with a mark that still says 8859/1', iconv.encode(admission('8859/1'), 'utf-16be', { addBOM: true })],
  ['Windows-1252, as 8859/1', iconv.encode(admission('8859/1'), 'windows-1252')],
  ['UTF-8 with a mark that still says 8859/1', `\uFEFF${admission('8859/1')}`],
  ['UTF-8 that says ASCII', admission('ASCII')],
  ['UTF-8 that says UTF-16', admission('UNICODE UTF-16')],
  ["another field's value in MSH-18", admission('USA')],
  ['hexadecimal escapes', admission('8859/1').replace(NAME, '\\XC4\\ij\\XE4\\l\\XE4968C\\uvre')],
])('reads a message with %s', (_, data) => {
  expect(converted(data).one('Patient').name[0].family).toBe(NAME);
  expect(converted(data).text).toBe(converted(clean).text);
});

it('reads other charsets by MSH-18, or by the label that came with the data', () => {
  const polish = iconv.encode(admission('8859/2').replace(NAME, 'Łódź'), 'iso-8859-2');
  expect(converted(polish).one('Patient').name[0].family).toBe('Łódź');
  for (const charset of ['windows-1252', 'utf-16be', 'utf-8'])
    expect(converted(iconv.encode(admission('8859/2'), charset), { charset }).text).toBe(converted(clean).text);
});

it('keeps the charset of a marked file with each of its messages', () => {
  const messages = splitMessages(iconv.encode(admission('8859/1').repeat(2), 'utf-16le', { addBOM: true }));
  expect(messages.map((one) => Message.read(one).first('PID')?.field(5)?.text())).toEqual([NAME, NAME]);
});

it('gives the header of a message that is UTF-8 but labelled 8859/1', () => {
  const header = Message.headerOf(Buffer.from(msh('ADT^A01', { 4: 'Kotilä', 18: '8859/1' })));
  expect(header.first('MSH').field(4).text()).toBe('Kotilä');
});

it('gives the header of a message whose bytes cannot be read, for the answer', () => {
  const header = Message.headerOf(Buffer.from(msh('ADT^A01', { 4: 'Kotilä', 10: 'one' }), 'latin1'));
  expect([header?.first('MSH')?.raw(4), header?.first('MSH')?.raw(10)]).toEqual(['Kotilä', 'one']);
});

it('splits first and unescapes last', () => {
  const name = converted(adt('A08', pid('1', { 5: 'O"Test \\T\\ \\F\\ \\S\\ \\R\\ \\E\\T\\E\\^C:\\dir' }))).one(
    'Patient',
  ).name[0];
  expect(name).toEqual({ family: 'O"Test & | ^ ~ \\T\\', given: ['C:\\dir'] });
});

it('gives back any text that it has escaped', () => {
  const texts = fc.string({
    unit: fc.oneof(fc.constantFrom(...'|^~\\&"\r\n\x1cEX.'), fc.string({ unit: 'grapheme', maxLength: 1 })),
  });
  fc.assert(
    fc.property(texts, (text) => {
      const { Data } = Message.read(Buffer.from(message(msh('ORU^R01'), `NTE|1|a${escape(text)}z^next`)));
      expect([Data[1]?.field(2)?.text(1), Data[1]?.field(2)?.text(2)]).toEqual([`a${text}z`, 'next']);
    }),
    { seed: 7, numRuns: 200 },
  );
});

it('converts a damaged message to valid R4, or says why not', () => {
  const edit = fc.tuple(
    fc.nat(clean.length),
    fc.nat(6),
    fc.string({ unit: fc.constantFrom(...'|^~\\&"\r 0A\0'), maxLength: 4 }),
  );
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
      const damaged = edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), clean);
      try {
        expect(converted(damaged).json.type).toBe('transaction');
      } catch (error) {
        expect(error).toBeInstanceOf(ConversionError);
        expect(['input', 'unsupported']).toContain(error.kind);
      }
    }),
    { seed: 7, numRuns: 300 },
  );
});

it.each([
  ['', 'The data is empty.'],
  [
    iconv.encode(clean, 'windows-1252'),
    'not valid UTF-8. Save or send it as UTF-8. Or name its real charset in MSH-18',
  ],
  [iconv.encode(clean, 'utf-16be'), 'UTF-16 without a byte-order mark'],
  [clean.replace(NAME, '\\XC4\\iti'), 'A hexadecimal escape is not valid UTF-8'],
  [admission('8859/1'), 'is labelled Latin-1 or Windows-1252 but is UTF-8'],
  [admission('ISO IR87'), 'the unknown charset ISO IR87'],
  ['PID|1', 'must be HL7 v2, which begins with MSH'],
  ['MSH|^', 'must begin with MSH and its five delimiters'],
  [`${clean.replaceAll('\r', '\n')}the rest of a note`, "Line 4 does not begin with a segment's name"],
  [`BHS|^~\\&\r${clean}BTS|2`, 'BTS-1 counts 2 messages, but the batch holds 1'],
  [clean + adt('A01', 'PID|1'), 'Message 2: PID-3 has no identifier'],
  [adt('A01', pid('1', { 7: '19380231' })), 'PID-7 is not a real time'],
  [message(msh('SIU^S12'), pid('1')), 'No built-in template converts SIU^S12'],
  [clean.repeat(1001), 'at most 1000 messages'],
])('refuses bad input with its cause (%#)', (data, cause) => expect(() => converted(data)).toThrow(cause));

it.each([
  ['<!DOCTYPE a [<!ENTITY x SYSTEM "file:///nowhere">]><a>&x;</a>', 'a DOCTYPE is refused'],
  ['<a>\n<b></a>', 'cannot be read at line 2'],
  ['<a>'.repeat(201), 'deeper than 200'],
  ['{"a": 1,}', 'The data is not JSON'],
])('refuses %j', (data, cause) => expect(() => rendered('', data)).toThrow(cause));

it('reads XML in its declared encoding', () => {
  const data = iconv.encode(
    '<?xml version="1.0" encoding="ISO-8859-2"?><a b="Łódź">x<![CDATA[<y>]]></a>',
    'iso-8859-2',
  );
  expect(rendered('{{ msg.a.b }} {{ msg.a._ }}', data).text).toBe('Łódź x<y>');
});
