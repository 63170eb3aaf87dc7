import type { Page } from './page.js';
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
