import type { Document } from './document.js';
import { MAX_BYTES } from './limits.js';
import { mediaTypeOf } from './media-type.js';
import { Unreadable } from './page.js';

export async function openDocument(bytes: Buffer): Promise<Document> {
  if (bytes.length > MAX_BYTES) throw new Unreadable('limit', `The file is larger than ${MAX_BYTES / 2 ** 20} MB.`);
  if (bytes.length === 0) throw new Unreadable('unsupported', 'The file is empty.');
  const type = mediaTypeOf(bytes);
  if (!type) throw new Unreadable('unsupported', 'The file is not a PDF, PNG, JPEG, TIFF or BMP.');
  if (type === 'application/pdf') return (await import('./pdf/pdf-document.js')).openPdf(bytes);
  return (await import('./image/image-document.js')).openImage(bytes, type);
}
