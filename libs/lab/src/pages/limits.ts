import { Unreadable } from './page.js';

export const MAX_BYTES = 50 * 1024 * 1024;
export const MAX_PAGES = 100;
/** The limit for one page as it is stored. A4 at 600 dpi has 35 million pixels. */
export const MAX_PIXELS = 64_000_000;
/** A page is scaled down to this size, A4 at 300 dpi, before it is read. */
export const WORKING_PIXELS = 9_000_000;
/** The limits for a decompressed PDF: the whole file, and one stream of drawing operators. */
export const MAX_INFLATED_BYTES = 2 ** 30;
export const MAX_STREAM_BYTES = 16 * 2 ** 20;
/** The memory that PDFium may take. */
export const MAX_PDF_MEMORY = 512 * 2 ** 20;

/** Pixels in a line of a Group 3 fax. */
export const FAX_WIDTH = 1728;

export function checkPageCount(count: number): void {
  if (count < 1) throw new Unreadable('damaged', 'The document has no pages.');
  if (count > MAX_PAGES) {
    throw new Unreadable('limit', `The document has ${count} pages; at most ${MAX_PAGES} are read. Send it in parts.`);
  }
}

export function checkPixels(width: number, height: number): void {
  if (width * height <= MAX_PIXELS) return;
  const most = `${MAX_PIXELS / 1e6} million`;
  throw new Unreadable(
    'limit',
    `The image has ${width} × ${height} pixels; at most ${most} are read. Scan at 300 dpi.`,
  );
}

/** The deadline is a value of `performance.now()`. */
export function checkTime(deadline: number): void {
  if (performance.now() >= deadline)
    throw new Unreadable('limit', 'The time allowed ran out before the page was read.');
}
