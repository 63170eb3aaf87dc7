import type { Page, Word } from '../../pages/page.js';

export const MAX_RESULTS = 500;
/** A dense page of small print has about 8,000. Each word counts with a space. */
const MAX_CHARACTERS_A_PAGE = 30_000;
const MAX_CHARACTERS = 300_000;
const LONGEST_TEXT = 200;

export function clipped(text: string): string {
  return text.slice(0, LONGEST_TEXT).toWellFormed();
}

/** Cuts the pages to the limits on text, with an issue for each page that lost some. */
export function withinLimits(all: Page[]): { pages: Page[]; issues: string[] } {
  const issues: string[] = [];
  let total = 0;
  const pages = all.map((page) => {
    const limit = Math.min(MAX_CHARACTERS, total + MAX_CHARACTERS_A_PAGE);
    const words: Word[] = [];
    for (const word of page.words) {
      if (total >= limit) break;
      // A dotted leader may be one long word with the value at its end.
      const text = clipped(
        word.text.length > LONGEST_TEXT ? word.text.replace(/([._·=-])\1{20,}/g, '$1$1$1') : word.text,
      );
      words.push({ ...word, text });
      total += text.length + 1;
    }
    if (words.length < page.words.length) issues.push(`Page ${page.number} has more text than can be read`);
    return { ...page, words };
  });
  return { pages, issues };
}
