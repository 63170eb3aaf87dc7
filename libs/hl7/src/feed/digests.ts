import { hash } from 'node:crypto';

/**
 * Returns the digests that identify a resent message, ignoring line ends and a byte-order mark. A new message is stored
 * under the first. That digest leaves out MSH-7, which changes on a resend, unless the message has no control id.
 */
export function digestsOf(clientId: string, bytes: Buffer): [string, ...string[]] {
  const [header = '', ...rest] = bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .trim()
    .split(/[\r\n]+/);
  const digestWith = (first: string): string => hash('sha256', `${clientId} ${[first, ...rest].join('\r')}`);
  const delimiter = header.charAt(3);
  const fields = header.split(delimiter);
  const exact = digestWith(header);
  return header.startsWith('MSH') && fields[9]?.trim()
    ? [digestWith(fields.with(6, '').join(delimiter)), exact]
    : [exact];
}
