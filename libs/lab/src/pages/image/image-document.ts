import sharp, { type Sharp } from 'sharp';
import type { Document, Scan } from '../document.js';
import { checkPixels, FAX_WIDTH, WORKING_PIXELS } from '../limits.js';
import { Unreadable } from '../page.js';
import { bmpHeader, decodeBmp } from './bmp.js';
import { tiffPages } from './tiff-tags.js';
import { imageOf, rasterOf, resized } from './transform.js';

/** The short side of a page at 200 dpi, with room to spare. */
const MAX_FAX_PIXELS = 1800;

export async function openImage(bytes: Buffer, type: string): Promise<Document> {
  const isBmp = type === 'image/bmp';
  const stored = (page: number, failOn: 'error' | 'truncated'): Sharp =>
    sharp(bytes, { page, failOn, limitInputPixels: false });
  const pages = await decoding(async () => {
    const { width, height } = isBmp ? bmpHeader(bytes) : await stored(0, 'truncated').metadata();
    checkPixels(width, height);
    return type === 'image/tiff' ? tiffPages(bytes) : [{ index: 0, aspect: 1 }];
  });
  return {
    pageCount: pages.length,
    text: () => undefined,
    scan: (number) => {
      const { index, aspect } = pages[number - 1] ?? { index: number - 1, aspect: 1 };
      return decoding(async () => {
        try {
          return await scanOf(isBmp ? imageOf(decodeBmp(bytes)) : stored(index, 'error'), aspect);
        } catch (error) {
          if (type !== 'image/tiff') throw error;
          // A garbled line or a truncated later page spoils little. Marking the page as a fax sends it to a reviewer.
          return { ...(await scanOf(stored(index, 'truncated'), aspect)), isFax: true };
        }
      });
    },
    close: () => undefined,
  };
}

async function scanOf(image: Sharp, aspect: number): Promise<Scan> {
  const { width, height, autoOrient, bitsPerSample, format } = await image.metadata();
  checkPixels(width, height);
  const stretch = Math.max(aspect, 1 / aspect);
  const isTall = aspect > 1 === (autoOrient.width === width);
  const across = autoOrient.width * (isTall ? 1 : stretch);
  const down = autoOrient.height * (isTall ? stretch : 1);
  const scale = Math.min(1, Math.sqrt(WORKING_PIXELS / (across * down)));
  const grey = image.autoOrient().flatten({ background: '#fff' }).greyscale();
  const isFaxSized = width === FAX_WIDTH || (format === 'tiff' && Math.min(width, height) <= MAX_FAX_PIXELS);
  return {
    raster: await rasterOf(resized(grey, across * scale, down * scale)),
    detail: 1 / (scale * stretch),
    isFax: stretch > 1.02 || (bitsPerSample === 1 && isFaxSized),
  };
}

async function decoding<T>(decode: () => Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    if (error instanceof Unreadable) throw error;
    throw new Unreadable('damaged', 'The image is damaged and cannot be decoded.');
  }
}
