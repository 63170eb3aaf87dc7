import { mayHoldName } from './display-name.js';

it.each([
  ...['MRN 123', 'mrn:x7k', 'MRN123', '123-45-6789', 'Patient #12', 'Medical record no. AB-123', 'Room 12B', 'Unknown'],
  ...['N/A', '***', 'Patient/0b0e7a52-5f0c-4d5e-9c1a-3f6f4b1d2e7a', 'Personnummer 123', 'urn:test:mrn|x7k'],
])('finds no name in %s', (display) => {
  expect(mayHoldName(display, 'x7k', 'urn:test:mrn Personnummer')).toBe(false);
});

it.each(['Somebody Else', 'Else, S. (MRN 123)', 'ELSE 123', 'Somebody12 Else34', 'S. E.', '王', 'Patient Else'])(
  'takes %s for a name',
  (display) => expect(mayHoldName(display, 'x7k', 'urn:test:mrn')).toBe(true),
);
