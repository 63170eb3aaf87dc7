import { Unreadable } from '../page.js';
import { doubleAt, floatAt, integerAt, type Pdfium } from './pdfium.js';

/** A character of a text layer, in points from the top left of the upright page. */
export interface Glyph {
  text: string;
  left: number;
  right: number;
  baseline: number;
  size: number;
  /** Characters drawn by one operator share a run. */
  run: number;
  isPale?: boolean;
}

interface Glyphs {
  glyphs: Glyph[];
  width: number;
  height: number;
  rotation: number;
  /** How many characters have no known meaning. */
  unmapped: number;
}

interface Run {
  /** Degrees clockwise by which the page must turn for the run to be level, unless it is diagonal or invisible. */
  rotation: number | undefined;
  size: number;
  isPale: boolean;
}

type Mapping = (x: number, y: number) => [number, number];

const INVISIBLE_MODES = [3, 7];
/** This is ten times a page of the smallest print. */
const MAX_CHARACTERS = 200_000;
const LEVEL_DEGREES = 3;
/** Ink strength is out of 255. Grey captions are darker than this. */
const PALE_INK = 80;
const UNKNOWN = '\ufffd';

/** The visible characters that run in the direction of most of the page's text. */
export function glyphsOf(pdfium: Pdfium, page: number): Glyphs {
  const text = pdfium._FPDFText_LoadPage(page);
  try {
    if (pdfium._FPDFText_CountChars(text) > MAX_CHARACTERS) {
      throw new Unreadable('limit', `The page has more than ${MAX_CHARACTERS} characters.`);
    }
    const shown = mappingOf(pdfium, page, 0);
    const runs = new Map<number, Run>();
    const byRotation = new Map<number, { index: number; run: number; size: number }[]>();
    for (let index = 0, count = pdfium._FPDFText_CountChars(text); index < count; index++) {
      const object = pdfium._FPDFText_GetTextObject(text, index);
      if (!object || pdfium._FPDFText_IsGenerated(text, index) === 1) continue;
      const run = runs.get(object) ?? runAt(pdfium, text, index, shown);
      runs.set(object, run);
      if (run.rotation === undefined) continue;
      if (!byRotation.has(run.rotation)) byRotation.set(run.rotation, []);
      byRotation.get(run.rotation)?.push({ index, run: object, size: run.size });
    }
    const [rotation, characters] = [...byRotation].sort((a, b) => b[1].length - a[1].length)[0] ?? [0, []];
    const upright = mappingOf(pdfium, page, rotation);
    const [width, height] = sizeOf(pdfium, page, rotation);
    const glyphs = characters
      .map(({ index, run, size }) => ({
        ...glyphAt(pdfium, text, index, upright, run, size),
        isPale: runs.get(run)?.isPale,
      }))
      .filter(({ left, right, baseline }) => right > 0 && left < width && baseline > 0 && baseline < height + 2);
    return { glyphs, width, height, rotation, unmapped: glyphs.filter((glyph) => glyph.text === UNKNOWN).length };
  } finally {
    pdfium._FPDFText_ClosePage(text);
  }
}

export function sizeOf(pdfium: Pdfium, page: number, rotation: number): [number, number] {
  const width = pdfium._FPDF_GetPageWidth(page);
  const height = pdfium._FPDF_GetPageHeight(page);
  return rotation % 180 ? [height, width] : [width, height];
}

/** Maps the page's own space to the page as shown, with its crop box and /Rotate, and then turned by `rotation`. */
function mappingOf(pdfium: Pdfium, page: number, rotation: number): Mapping {
  // PDFium returns whole pixels, so it is asked about a much larger picture.
  const zoom = 1000;
  const [width, height] = sizeOf(pdfium, page, rotation);
  const at: Mapping = (x, y) => {
    const out = pdfium.results;
    pdfium._FPDF_PageToDevice(page, 0, 0, width * zoom, height * zoom, rotation / 90, x, y, out, out + 4);
    return [integerAt(pdfium, 0) / zoom, integerAt(pdfium, 1) / zoom];
  };
  const [e, f] = at(0, 0);
  const across = at(1000, 0);
  const up = at(0, 1000);
  const a = (across[0] - e) / 1000;
  const b = (across[1] - f) / 1000;
  const c = (up[0] - e) / 1000;
  const d = (up[1] - f) / 1000;
  return (x, y) => [a * x + c * y + e, b * x + d * y + f];
}

function runAt(pdfium: Pdfium, text: number, index: number, shown: Mapping): Run {
  const mode = pdfium._FPDFTextObj_GetTextRenderMode(pdfium._FPDFText_GetTextObject(text, index));
  const fontSize = pdfium._FPDFText_GetFontSize(text, index);
  pdfium._FPDFText_GetMatrix(text, index, pdfium.results);
  const a = floatAt(pdfium, 0);
  const b = floatAt(pdfium, 1);
  const c = floatAt(pdfium, 2);
  const d = floatAt(pdfium, 3);
  const from = shown(0, 0);
  const to = shown(a * fontSize, b * fontSize);
  const degrees = 360 - (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  const nearest = Math.round(degrees / 90) * 90;
  const isUsable = Math.abs(degrees - nearest) <= LEVEL_DEGREES && !INVISIBLE_MODES.includes(mode);
  return {
    rotation: isUsable ? nearest % 360 : undefined,
    size: Math.abs((fontSize * (a * d - b * c)) / Math.hypot(a, b)),
    isPale: isPale(pdfium, text, index),
  };
}

/** Pure white is not pale, as it is the ink of headings on a dark band. */
function isPale(pdfium: Pdfium, text: number, index: number): boolean {
  const out = pdfium.results;
  if (!pdfium._FPDFText_GetFillColor(text, index, out, out + 4, out + 8, out + 12)) return false;
  const ink = 255 - Math.min(integerAt(pdfium, 0), integerAt(pdfium, 1), integerAt(pdfium, 2));
  return ink > 0 && (ink * integerAt(pdfium, 3)) / 255 <= PALE_INK;
}

function glyphAt(pdfium: Pdfium, text: number, index: number, upright: Mapping, run: number, size: number): Glyph {
  pdfium._FPDFText_GetCharOrigin(text, index, pdfium.results, pdfium.results + 8);
  const [left, baseline] = upright(doubleAt(pdfium, 0), doubleAt(pdfium, 1));
  pdfium._FPDFText_GetLooseCharBox(text, index, pdfium.results);
  const one = upright(floatAt(pdfium, 0), floatAt(pdfium, 1));
  const other = upright(floatAt(pdfium, 2), floatAt(pdfium, 3));
  const height = Math.abs(one[1] - other[1]);
  const right = Math.max(one[0], other[0], left);
  // The nominal size of a Type 3 font says nothing of its letters.
  return {
    text: characterAt(pdfium, text, index),
    left,
    right,
    baseline,
    size: height > 3 * size ? height : size,
    run,
  };
}

function characterAt(pdfium: Pdfium, text: number, index: number): string {
  const code = pdfium._FPDFText_GetUnicode(text, index);
  // PDFium replaces a hyphen at the end of a line with a control character.
  if (code === 0xad || (code === 2 && pdfium._FPDFText_IsHyphen(text, index) === 1)) return '-';
  if (code === 9 || code === 10 || code === 13 || code === 32) return ' ';
  if (code < 32 || code > 0x10ffff || pdfium._FPDFText_HasUnicodeMapError(text, index) === 1) return UNKNOWN;
  const character = String.fromCodePoint(code);
  if (code < 127) return character;
  if (/[\p{Co}\p{Cc}]/u.test(character)) return UNKNOWN;
  return code >= 0xfb00 && code <= 0xfb06 ? character.normalize('NFKC') : character;
}
