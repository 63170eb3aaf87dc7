export const LANGUAGES = ['en', 'es', 'fi'] as const;
export type Language = (typeof LANGUAGES)[number];

/** A box is in the page's own units, from its top left, after the page is turned upright and straightened. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Returns the smallest box that holds all the boxes. */
export function boxOf(boxes: Box[]): Box {
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  for (const { x, y, width, height } of boxes) {
    left = Math.min(left, x);
    top = Math.min(top, y);
    right = Math.max(right, x + width);
    bottom = Math.max(bottom, y + height);
  }
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/** Text between spaces. */
export interface Word {
  text: string;
  box: Box;
  /** The confidence is from 0 to 1, and always 1 for a text layer. */
  confidence: number;
  /** Why OCR's reading of a word with a digit is in doubt, such as a second reading that differs. */
  doubt?: string;
  /** Whether a text layer prints it as faintly as a watermark. */
  isPale?: boolean;
}

export interface Page {
  /** Pages are numbered from 1. */
  number: number;
  width: number;
  height: number;
  source: 'text' | 'ocr' | 'unreadable';
  /** Watermarks and other text that is not level are left out. */
  words: Word[];
  /** Whether the page is a fax, or so coarse or noisy that it always needs a reviewer. */
  isPoor: boolean;
  /** Why the page is unreadable. */
  fault?: string;
  /** Degrees clockwise by which the page was turned upright: 90, 180 or 270. */
  rotation?: number;
  /** Degrees clockwise by which the page was then straightened, about its middle. */
  skew?: number;
}

export interface ReadingOptions {
  language?: Language;
  /** Pages that are not reached within this time are unreadable. */
  seconds: number;
}

/** The document as a whole cannot be read. The message says why, to whoever sent it. */
export class Unreadable extends Error {
  constructor(
    readonly kind: 'unsupported' | 'damaged' | 'limit',
    message: string,
  ) {
    super(message);
  }
}
