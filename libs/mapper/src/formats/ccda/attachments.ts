import type { JsonObject } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { innerText } from './xml.js';
import { perDocument } from './document.js';
import { attribute, first } from './elements.js';

const DECLARED = /^(\s*<\?xml[^>]*?\sencoding\s*=\s*["'])([^"']+)/;

/** The whole document, in UTF-8. Its declaration is corrected where it would make a reader misread the bytes. */
export const originalAttachment = perDocument(({ text }): JsonObject => {
  const isAscii = Buffer.byteLength(text) === text.length;
  const declared = text.replace(DECLARED, (whole, start: string, name: string) =>
    /^utf-8$/i.test(name) || (isAscii && /^(iso|windows|(us-)?ascii)/i.test(name)) ? whole : `${start}UTF-8`,
  );
  const bytes = Buffer.from(declared);
  return { contentType: 'application/xml', data: bytes.toString('base64'), size: bytes.length };
});

/** An ED, such as a nonXMLBody's, which holds a file or points at one. The file is never fetched. */
export function bodyAttachment(holder: unknown): JsonObject | undefined {
  const element = first(holder);
  if (!element) return undefined;
  const type = attribute(element, 'mediaType');
  const isPacked = element.representation === 'B64';
  const contentType = type && /^[\w.+-]+\/[\w.+-]+$/.test(type) ? type : undefined;
  const url = attribute(element, 'reference.value')?.replaceAll(' ', '%20');
  const text = typeof element._ === 'string' ? element._ : innerText(element);
  if (!text && url) return { contentType, url };
  if (text && !element.compression && !(isPacked && /[^\w\s+/=-]/.test(text))) {
    const data = Buffer.from(text, isPacked ? 'base64' : 'utf8').toString('base64');
    return { contentType: contentType ?? (isPacked ? 'application/octet-stream' : 'text/plain'), data };
  }
  conversion().warn('An attached file is empty, compressed or not Base64, so it is kept only within the XML.');
  return undefined;
}
