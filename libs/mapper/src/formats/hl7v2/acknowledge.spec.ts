import { msh } from '../../../../../test/support/hl7.js';
import { acksFor } from './acknowledge.js';
import { Message } from './message.js';

const codesFor = (type, fields) =>
  ['AA', 'AE', 'AR'].map((code) =>
    acksFor(Message.read(Buffer.from(msh(type, fields))), { code })
      .map((answer) => answer.code)
      .join(' '),
  );

it.each([
  ['', '', ['AA', 'AE', 'AR']],
  ['NE', 'AL', ['AA', 'AE', 'AR']],
  ['NE', '', ['AA', 'AE', 'AR']],
  ['FIN', '', ['AA', 'AE', 'AR']],
  ['NE', 'NE', ['', '', '']],
  ['AL', 'NE', ['CA', 'CE', 'CR']],
  ['AL', '', ['CA', 'CE', 'CR']],
  ['AL', 'AL', ['CA AA', 'CA AE', 'CR']],
  ['AL', 'ER', ['CA', 'CA AE', 'CR']],
  ['ER', 'AL', ['AA', 'AE', 'CR']],
  ['ER', 'NE', ['', 'CE', 'CR']],
  ['SU', 'NE', ['CA', '', '']],
  ['NE', 'SU', ['AA', '', '']],
])('answers MSH-15 %j and MSH-16 %j with %j', (accept, application, codes) =>
  expect(codesFor('ADT^A01', { 15: accept, 16: application })).toEqual(codes),
);

it.each(['ACK', 'ACK^A01^ACK'])('never answers %s', (type) =>
  expect(codesFor(type, { 15: 'AL', 16: 'AL' })).toEqual(['', '', '']),
);
