import { checkPageCount, MAX_PAGES } from '../limits.js';

const SUBFILE_TYPE = 254;
const X_RESOLUTION = 282;
const Y_RESOLUTION = 283;
const SHORT = 3;
const RATIONAL = 5;

interface TiffPage {
  /** The page's position among the file's images, which may include thumbnails. */
  index: number;
  /** A pixel's height over its width: about 2 in a fax of standard resolution. */
  aspect: number;
}

/** sharp reports one resolution only, and does not notice a chain of pages that is cut short. */
export function tiffPages(bytes: Buffer): TiffPage[] {
  const isLittle = bytes[0] === 0x49;
  const short = (at: number): number => (isLittle ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at));
  const long = (at: number): number => (isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
  const tagAt = (directory: number, tag: number): number | undefined => {
    for (let at = directory + 2, end = at + 12 * short(directory); at < end; at += 12) {
      if (short(at) !== tag) continue;
      if (short(at + 2) === RATIONAL) return long(long(at + 8)) / long(long(at + 8) + 4);
      return short(at + 2) === SHORT ? short(at + 8) : long(at + 8);
    }
    return undefined;
  };
  const pages: TiffPage[] = [];
  const seen = new Set<number>();
  for (let directory = long(4); directory && !seen.has(directory) && seen.size < 10 * MAX_PAGES;) {
    const index = seen.size;
    seen.add(directory);
    try {
      const aspect = (tagAt(directory, X_RESOLUTION) ?? 1) / (tagAt(directory, Y_RESOLUTION) ?? 1);
      const isThumbnail = index > 0 && (tagAt(directory, SUBFILE_TYPE) ?? 0) % 2 === 1;
      directory = long(directory + 2 + 12 * short(directory));
      if (!isThumbnail) pages.push({ index, aspect: aspect > 0.2 && aspect < 5 ? aspect : 1 });
    } catch {
      // The page is still counted, so that it is reported as unreadable and not silently left out.
      pages.push({ index, aspect: 1 });
      break;
    }
  }
  checkPageCount(pages.length);
  return pages;
}
