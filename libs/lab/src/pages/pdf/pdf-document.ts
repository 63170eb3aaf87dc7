import type { Document, Scan, TextLayer } from '../document.js';
import { checkPageCount, FAX_WIDTH, MAX_PIXELS, WORKING_PIXELS } from '../limits.js';
import { Unreadable, type Word } from '../page.js';
import { findBlobs, isLetterSized } from '../ocr/blobs.js';
import { type Raster, whiteRaster } from '../raster.js';
import { glyphsOf, sizeOf } from './glyphs.js';
import { checkEnding, checkStreams } from './integrity.js';
import { objectsOf, type PageObjects } from './page-objects.js';
import { allocate, discardPdfium, loadPdfium, type Pdfium } from './pdfium.js';
import { wordsOf } from './text-words.js';

const LOCKED_ERRORS = [4, 5];
const GREY = 1;
const WITH_ANNOTATIONS = 1;
/** A page with more characters than this is no scan with a stamp or a fax header. */
const LITTLE_TEXT = 800;

export async function openPdf(bytes: Buffer): Promise<Document> {
  checkEnding(bytes);
  const pdfium = await loadPdfium();
  let hasTrapped = false;
  const guarded = <T>(work: () => T): T => {
    try {
      if (!hasTrapped) return work();
    } catch (error) {
      if (error instanceof Unreadable) throw error;
      hasTrapped = true;
      discardPdfium();
    }
    throw new Unreadable('limit', 'The PDF is damaged, or needs more memory than is allowed.');
  };
  const address = guarded(() => allocate(pdfium, bytes));
  const handle = guarded(() => pdfium._FPDF_LoadMemDocument(address, bytes.length, 0));
  const close = (): void => {
    if (hasTrapped) return;
    if (handle) pdfium._FPDF_CloseDocument(handle);
    pdfium.wasmExports.free(address);
  };
  const withPage = <T>(number: number, use: (page: number) => T): T => {
    const page = guarded(() => pdfium._FPDF_LoadPage(handle, number - 1));
    if (!page) throw new Unreadable('damaged', 'The page is damaged.');
    try {
      return guarded(() => use(page));
    } finally {
      guarded(() => pdfium._FPDF_ClosePage(page));
    }
  };
  try {
    if (!handle) throw refusal(pdfium._FPDF_GetLastError());
    const pageCount = pdfium._FPDF_GetPageCount(handle);
    checkPageCount(pageCount);
    // A file that only forbids changes opens without a password, but its streams are still encrypted.
    if (pdfium._FPDF_GetSecurityHandlerRevision(handle) < 0) await checkStreams(bytes);
    return {
      pageCount,
      text: (number) => withPage(number, (page) => textOf(pdfium, page)),
      scan: (number) => withPage(number, (page) => scanOf(pdfium, page)),
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

function refusal(code: number): Unreadable {
  return LOCKED_ERRORS.includes(code)
    ? new Unreadable('unsupported', 'The PDF is encrypted. Send a copy that opens without a password.')
    : new Unreadable('damaged', 'The PDF is damaged and cannot be opened.');
}

function textOf(pdfium: Pdfium, page: number): TextLayer | undefined {
  const { glyphs, unmapped, width, height, rotation } = glyphsOf(pdfium, page);
  const objects = objectsOf(pdfium, page);
  const words = wordsOf(glyphs);
  const text = words.map((word) => word.text).join('');
  const layer = { width, height, words, ...(rotation ? { rotation } : {}) };
  if (objects.texts.length + objects.pictures.length + objects.paths === 0) return layer;
  if (text === '' || isGarbage(text, unmapped)) return undefined;
  const area = width * height;
  const pictureArea = objects.pictures.reduce((sum, picture) => sum + picture.area, 0);
  if (pictureArea > area / 4 && isHidden(pdfium, page, objects, layer)) return undefined;
  const mayBeScan = pictureArea > area / 8 || objects.paths > 2 * text.length;
  return text.length < LITTLE_TEXT && mayBeScan && drawnLetters(pdfium, page, objects) > text.length
    ? undefined
    : layer;
}

/** Fonts without a usable map to Unicode give control characters, symbols or runs of consonants. */
function isGarbage(text: string, unmapped: number): boolean {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const letters = count(/\p{L}/gu);
  if (unmapped > 0.1 * text.length) return true;
  if (count(/[\p{L}\d.,:/()\-_=*–—|─]/gu) < 0.7 * text.length) return true;
  return letters > 100 && count(/[aeiouyäöáéíóú]/gi) < 0.15 * letters;
}

/** A scanner's own reading lies under its picture, or over it in clear or white ink: its words darken nothing. */
function isHidden(
  pdfium: Pdfium,
  page: number,
  objects: PageObjects,
  { words, rotation = 0, width }: TextLayer,
): boolean {
  const shown = draw(pdfium, page, 50, objects, rotation);
  const bare = withoutText(pdfium, objects, () => draw(pdfium, page, 50, objects, rotation));
  const scale = shown.width / width;
  const darkens = ({ box }: Word): boolean => {
    const left = Math.max(0, Math.floor(box.x * scale));
    const right = Math.min(shown.width, (box.x + box.width) * scale);
    const bottom = Math.min(shown.height, (box.y + box.height) * scale);
    for (let y = Math.max(0, Math.floor(box.y * scale)); y < bottom; y++) {
      for (let at = y * shown.width + left; at < y * shown.width + right; at++) {
        if ((bare.data[at] ?? 0) - (shown.data[at] ?? 0) > 20) return true;
      }
    }
    return false;
  };
  return words.filter(darkens).length < 0.7 * words.length;
}

/** About how many letters the page shows as pictures or outlines. */
function drawnLetters(pdfium: Pdfium, page: number, objects: PageObjects): number {
  const raster = withoutText(pdfium, objects, () => draw(pdfium, page, 110, objects));
  return findBlobs(raster, 170).filter(isLetterSized).length;
}

function withoutText(pdfium: Pdfium, { texts }: PageObjects, drawPage: () => Raster): Raster {
  for (const text of texts) pdfium._FPDFPageObj_SetIsActive(text, 0);
  const raster = drawPage();
  for (const text of texts) pdfium._FPDFPageObj_SetIsActive(text, 1);
  return raster;
}

function scanOf(pdfium: Pdfium, page: number): Scan {
  const objects = objectsOf(pdfium, page);
  const [pageWidth, pageHeight] = sizeOf(pdfium, page, 0);
  // Of a scan stored in layers, the finest holds the text.
  const [picture] = objects.pictures
    .filter(({ area }) => area > (pageWidth * pageHeight) / 8)
    .sort((a, b) => b.pixels - a.pixels);
  const isWhole = picture && objects.texts.length + objects.paths < 50;
  const raster = draw(pdfium, page, isWhole ? picture.mostDpi : 250, objects);
  if (!picture) return { raster, detail: 1, isFax: false };
  return {
    raster,
    detail: picture.leastDpi / ((72 * raster.width) / pageWidth),
    isFax:
      picture.columns === FAX_WIDTH ||
      picture.mostDpi > 1.5 * picture.leastDpi ||
      (picture.leastDpi < 198 && Math.round(picture.mostDpi) === 204),
  };
}

function draw(pdfium: Pdfium, page: number, dpi: number, { pictures }: PageObjects, rotation = 0): Raster {
  if (pictures.some(({ pixels }) => pixels > MAX_PIXELS)) {
    throw new Unreadable('limit', `A picture on the page has more than ${MAX_PIXELS / 1e6} million pixels.`);
  }
  const [across, down] = sizeOf(pdfium, page, rotation);
  const scale = Math.min(dpi / 72, Math.sqrt(WORKING_PIXELS / (across * down)));
  const raster = whiteRaster(Math.max(1, Math.round(across * scale)), Math.max(1, Math.round(down * scale)));
  const { width, height, data } = raster;
  const address = allocate(pdfium, data);
  const bitmap = pdfium._FPDFBitmap_CreateEx(width, height, GREY, address, width);
  pdfium._FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, rotation / 90, WITH_ANNOTATIONS);
  data.set(pdfium.HEAPU8.subarray(address, address + data.length));
  pdfium._FPDFBitmap_Destroy(bitmap);
  pdfium.wasmExports.free(address);
  return raster;
}
