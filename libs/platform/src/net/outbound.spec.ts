import { isInRanges } from './addresses.js';
import { refusalFor } from './outbound.js';

// Pure checks of text: nothing here opens a connection.
const faultOf = (url, addresses, allowed = []) => refusalFor(new URL(url), addresses, allowed);
const PUBLIC = '93.184.215.14';

it.each([
  '127.0.0.1',
  '0.0.0.0',
  '10.1.2.3',
  '172.16.0.1',
  '192.168.0.1',
  '169.254.169.254',
  '100.64.0.1',
  '224.0.0.1',
  '::1',
  '::',
  'fd00::1',
  'fe80::1',
  '::ffff:10.0.0.1',
  '::7f00:1',
  '64:ff9b::a00:1',
  '2002:a00:1::',
])('refuses a host that resolves to %s, also beside a public address', (address) =>
  expect(faultOf('https://keys.example.org', [PUBLIC, address])).toContain('private'),
);

it('takes https to a public address, and anything else only where it is listed', () => {
  expect(faultOf('https://keys.example.org', [PUBLIC, '2606:2800:21f::1'])).toBeUndefined();
  expect([faultOf('http://keys.example.org', [PUBLIC]), faultOf('ftp://a', [PUBLIC], ['a'])]).toEqual(
    Array(2).fill(expect.stringContaining('https')),
  );
  const isTaken = (entry) => faultOf('http://ehr.internal:8080', ['10.0.0.5'], [entry]) === undefined;
  expect(['EHR.internal', 'ehr.internal:8080', '10.0.0.0/24', '10.0.0.5'].every(isTaken)).toBe(true);
  expect(['internal', 'ehr.internal:80', '10.0.1.0/24'].some(isTaken)).toBe(false);
});

it('matches an IPv4 address in either of its forms, and no other family', () => {
  const addresses = ['10.0.0.1', '::ffff:10.0.0.1', '2001:db8::1', '11.0.0.1', '::1', 'text', null];
  expect(addresses.map((address) => isInRanges(address, ['10.0.0.0/8', '2001:db8::/32']))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});
