import { MAX_BYTES } from './limits.js';
import { mediaTypeOf } from './media-type.js';
import { type Page, Unreadable } from './page.js';
import type { Raster } from './raster.js';

/** A page as a picture, with square pixels. */
export interface Scan {
  raster: Raster;
  /** Stored pixels per raster pixel along the coarser side. It is below 1 if the page was enlarged. */
  detail: number;
  /** Whether the page is stored as fax machines store it. */
  isFax: boolean;
}

export type TextLayer = Pick<Page, 'width' | 'height' | 'words' | 'rotation'>;

/** An open file of any format. Pages are numbered from 1. */
export interface Document {
  pageCount: number;
  /** The page's own text, if that is what the page shows. */
  text(number: number): TextLayer | undefined;
  scan(number: number): Promise<Scan> | Scan;
  close(): void;
}

export async function openDocument(bytes: Buffer): Promise<Document> {
  if (bytes.length > MAX_BYTES) throw new Unreadable('limit', `The file is larger than ${MAX_BYTES / 2 ** 20} MB.`);
  if (bytes.length === 0) throw new Unreadable('unsupported', 'The file is empty.');
  const type = mediaTypeOf(bytes);
  if (!type) throw new Unreadable('unsupported', 'The file is not a PDF, PNG, JPEG, TIFF or BMP.');
  if (type === 'application/pdf') return (await import('./pdf/pdf-document.js')).openPdf(bytes);
  return (await import('./image/image-document.js')).openImage(bytes, type);
}
