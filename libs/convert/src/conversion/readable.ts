import { charsetNamed } from '#mapper';
import { displayText } from '#text';

/** Decodes received bytes for display. It is lenient, as a wrong charset may be why the message failed. */
export function readable(bytes: Buffer, charset?: string | null): string {
  return displayText(bytes, charsetNamed(charset ?? ''));
}
