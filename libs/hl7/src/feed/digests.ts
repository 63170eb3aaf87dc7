import { hash } from 'node:crypto';

/**
 * The digests by which a message is known again, whatever its line ends and byte-order mark. A new message is kept under the first. That
 * leaves out MSH-7, which senders stamp anew on a resend, unless there is no control id to tell two messages apart.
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
