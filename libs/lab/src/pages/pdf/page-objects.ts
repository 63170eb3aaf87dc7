import { floatAt, integerAt, type Pdfium } from './pdfium.js';

const TEXT = 1;
const PATH = 2;
const IMAGE = 3;
const FORM = 5;
const MAX_DEPTH = 16;

interface Picture {
  /** The area in square points. */
  area: number;
  columns: number;
  pixels: number;
  /** The resolutions along the coarser and the finer side. */
  leastDpi: number;
  mostDpi: number;
}

export interface PageObjects {
  texts: number[];
  pictures: Picture[];
  paths: number;
}

/** What a page is drawn from, without decoding any picture. */
export function objectsOf(pdfium: Pdfium, page: number): PageObjects {
  const texts: number[] = [];
  const pictures: Picture[] = [];
  let paths = 0;
  const visit = (object: number, outerScale: number, depth: number): void => {
    const type = pdfium._FPDFPageObj_GetType(object);
    if (type === TEXT) texts.push(object);
    if (type === PATH) paths++;
    if (type !== IMAGE && type !== FORM) return;
    pdfium._FPDFPageObj_GetMatrix(object, pdfium.results);
    const width = outerScale * Math.hypot(floatAt(pdfium, 0), floatAt(pdfium, 1));
    const height = outerScale * Math.hypot(floatAt(pdfium, 2), floatAt(pdfium, 3));
    if (type === IMAGE) pictures.push(pictureOf(pdfium, object, width, height));
    else if (depth < MAX_DEPTH) {
      for (let index = 0, count = pdfium._FPDFFormObj_CountObjects(object); index < count; index++) {
        visit(pdfium._FPDFFormObj_GetObject(object, index), Math.sqrt(width * height), depth + 1);
      }
    }
  };
  for (let index = 0, count = pdfium._FPDFPage_CountObjects(page); index < count; index++) {
    visit(pdfium._FPDFPage_GetObject(page, index), 1, 0);
  }
  return { texts, pictures, paths };
}

function pictureOf(pdfium: Pdfium, object: number, width: number, height: number): Picture {
  pdfium._FPDFImageObj_GetImageMetadata(object, 0, pdfium.results);
  const columns = integerAt(pdfium, 0);
  const rows = integerAt(pdfium, 1);
  const dpi = [(72 * columns) / width, (72 * rows) / height];
  return {
    area: width * height,
    columns,
    pixels: columns * rows,
    leastDpi: Math.min(...dpi),
    mostDpi: Math.max(...dpi),
  };
}
