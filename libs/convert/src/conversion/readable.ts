import { ConversionError, decode } from '#mapper';

/** What was received, as text for a person. It may have failed for its very charset. */
export function readable(bytes: Buffer, charset?: string | null): string {
  try {
    return decode(bytes, charset ?? undefined).text;
  } catch (error) {
    if (error instanceof ConversionError) return bytes.toString('latin1');
    throw error;
  }
}
