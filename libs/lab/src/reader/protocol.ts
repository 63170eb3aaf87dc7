import type { Extraction, Printed } from '../reading/extraction.js';
import type { Language, Page } from '../pages/page.js';
import type { KnownCode } from '../reading/results/coding.js';

export interface ReadContext {
  language?: Language;
  today: string;
}

export type Task =
  | ({ read: Buffer; seconds: number } & ReadContext)
  /** `known` is keyed by `printedAs`. */
  | ({ recode: Page[]; known: Map<string, KnownCode> } & ReadContext)
  | { render: Buffer; number: number; page?: Pick<Page, 'rotation' | 'skew'> };

export interface Read {
  pages: Page[];
  extraction: Extraction;
}

/** The key includes the unit and specimen, because one name, such as glucose, may mean several tests. */
export const printedAs = ({ test_name, unit, specimen }: Printed): string =>
  JSON.stringify([test_name, unit, specimen]);
