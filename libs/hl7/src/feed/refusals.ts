import { ConversionFailed } from '#convert';
import { type Acknowledgement, ConversionError } from '#mapper';
import { DomainError, Unprocessable } from '#platform';
import { issuesOf } from '#record';
import { clip } from '#text';

export type AckResult = Omit<Acknowledgement, 'id'>;

/** Test messages are refused, as they often carry real residents' numbers. */
export class NotProduction extends Unprocessable {
  constructor(mode: string) {
    super(
      `MSH-11 is ${clip(mode, 10)}, not P, so the message was not stored. To store test messages, set accepts_tests of the sender.`,
    );
  }
}

/**
 * AE means that the message is wrong, so resending will not help. AR means that its type is refused, or that it cannot
 * be stored now.
 */
export function negativeAckFor(error: unknown): AckResult & { reason: string } {
  if (error instanceof ConversionFailed || error instanceof ConversionError) {
    const reason = error.message;
    if (error.kind === 'unsupported') return { code: 'AR', condition: 200, reason };
    return { code: 'AE', condition: error.kind === 'input' ? 102 : 207, reason };
  }
  if (error instanceof NotProduction) return { code: 'AR', condition: 202, reason: error.message };
  if (!(error instanceof DomainError))
    return { code: 'AR', reason: 'The server could not store the message now. Send it again later.' };
  const reasons = issuesOf(error)
    .filter(({ severity }) => severity === 'error')
    .slice(0, 3);
  const reason = reasons
    .map(({ path, message }) => (path.includes('.resource') ? `${path}: ${message}` : message))
    .join(' ');
  return { code: ['forbidden', 'too-many', 'unavailable'].includes(error.category) ? 'AR' : 'AE', reason };
}
