import { charsetNamed } from '#mapper';
import { displayText } from '#text';

/** What was received, as text for a person. It may have failed for its very charset. */
export function readable(bytes: Buffer, charset?: string | null): string {
  return displayText(bytes, charsetNamed(charset ?? ''));
}
