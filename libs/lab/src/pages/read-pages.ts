import type { Document } from './document.js';
import { openDocument } from './open-document.js';
import { checkTime } from './limits.js';
import { type Language, type Page, type ReadingOptions, Unreadable } from './page.js';

let hasUsedOcr = false;

/** Every page of the document, in order. Throws `Unreadable` if the file cannot be opened or is over a limit. */
export async function readPages(bytes: Buffer, options: ReadingOptions): Promise<Page[]> {
  const deadline = performance.now() + options.seconds * 1000;
  const document = await openDocument(bytes);
  try {
    const pages: Page[] = [];
    for (let number = 1; number <= document.pageCount; number++) {
      pages.push({ number, ...(await readPage(document, number, options.language, deadline).catch(unreadable)) });
    }
    return pages;
  } finally {
    document.close();
  }
}

/** Ends the OCR threads, which otherwise keep the process alive. They start again when needed. */
export async function closeReaders(): Promise<void> {
  if (hasUsedOcr) await (await import('./ocr/engine.js')).stopEngines();
}

async function readPage(
  document: Document,
  number: number,
  language: Language | undefined,
  deadline: number,
): Promise<Omit<Page, 'number'>> {
  checkTime(deadline);
  const text = document.text(number);
  if (text) return { source: 'text', isPoor: false, ...text };
  hasUsedOcr = true;
  const { readScan } = await import('./ocr/read-scan.js');
  return readScan(await document.scan(number), language, deadline);
}

function unreadable(error: unknown): Omit<Page, 'number'> {
  const reason = error instanceof Error ? error.message : String(error);
  const fault = error instanceof Unreadable ? reason : `Reading the page failed: ${reason}`;
  return { source: 'unreadable', width: 0, height: 0, words: [], isPoor: true, fault };
}
