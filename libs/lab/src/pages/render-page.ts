import { openDocument } from './open-document.js';
import { type Page, Unreadable } from './page.js';

const MAX_PIXELS_ACROSS = 1700;

/** A grey PNG of one page. Given the page as it was read, it is turned the same way, so that its boxes fit. */
export async function renderPage(
  bytes: Buffer,
  number: number,
  page?: Pick<Page, 'rotation' | 'skew'>,
): Promise<Buffer> {
  const document = await openDocument(bytes);
  try {
    if (!Number.isInteger(number) || number < 1 || number > document.pageCount) {
      throw new Unreadable('limit', `There is no page ${number}; the last is ${document.pageCount}.`);
    }
    const { imageOf, turned } = await import('./image/transform.js');
    const { raster } = await document.scan(number);
    return await imageOf(await turned(raster, (page?.rotation ?? 0) + (page?.skew ?? 0)))
      .resize({ width: MAX_PIXELS_ACROSS, withoutEnlargement: true })
      .toColourspace('b-w')
      .png()
      .toBuffer();
  } finally {
    document.close();
  }
}
