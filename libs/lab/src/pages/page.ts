export const LANGUAGES = ['en', 'es', 'fi'] as const;
export type Language = (typeof LANGUAGES)[number];

/** In the page's own units, from its top left, once it is upright and straight. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Text between spaces. */
export interface Word {
  text: string;
  box: Box;
  /** From 0 to 1. That of a text layer is 1. */
  confidence: number;
  /** For a word of OCR with a digit: why its reading is in doubt, such as a second reading that differs. */
  doubt?: string;
  /** Whether a text layer prints it as faintly as a watermark. */
  isPale?: boolean;
}

export interface Page {
  /** From 1. */
  number: number;
  width: number;
  height: number;
  source: 'text' | 'ocr' | 'unreadable';
  /** Without watermarks and other text that is not level. */
  words: Word[];
  /** Whether it is a fax, or so coarse or noisy that nothing on it may be approved unseen. */
  isPoor: boolean;
  /** Why it is unreadable. */
  fault?: string;
  /** Degrees clockwise by which it was turned upright: 90, 180 or 270. */
  rotation?: number;
  /** Degrees clockwise by which it was then straightened, about its middle. */
  skew?: number;
}

export interface ReadingOptions {
  language?: Language;
  /** Pages that are not reached within it are unreadable. */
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
