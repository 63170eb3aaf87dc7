import { isKnownName, specimenIn } from '../../catalogue/index.js';
import type { Page, Word } from '../../pages/page.js';
import { labelOf } from '../header/labels.js';
import { type Cell, linesOf } from './lines.js';
import { piecesOf } from '../rows/pieces.js';
import { NO_VALUE, OUTCOME, plain, WITHDRAWN } from './vocabulary.js';

const REPORT_STATUS = /\b(preliminar\w*|provisional|draft|void|amended|corrected|alustava|korjattu)\b/;

/** Takes out pale words that lie among dark ones. Units, labels and warnings may be pale too, and they stay. */
export function withoutWatermarks(page: Page): Page {
  const pale = page.words.filter(({ isPale }) => isPale);
  if (pale.length === 0 || pale.length === page.words.length) return page;
  const dark = linesOf({ ...page, words: page.words.filter(({ isPale }) => !isPale) });
  const isAmongDark = ({ box }: Word): boolean =>
    dark.some(({ middle }) => middle > box.y && middle < box.y + box.height);
  const cells = linesOf({ ...page, words: pale }).flatMap((line) => line.cells);
  const counts = new Map<string, number>();
  for (const { text } of cells) counts.set(text, (counts.get(text) ?? 0) + 1);
  const marks = new Set(
    cells
      .filter((cell) => !isMeaningful(cell) && (cell.words.some(isAmongDark) || Number(counts.get(cell.text)) > 2))
      .flatMap(({ words }) => words),
  );
  return { ...page, words: page.words.filter((word) => !marks.has(word)) };
}

function isMeaningful(cell: Cell): boolean {
  const { text } = cell;
  if ([NO_VALUE, OUTCOME, REPORT_STATUS, WITHDRAWN].some((pattern) => pattern.test(plain(text)))) return true;
  const label = labelOf(text.split(':')[0] ?? '');
  if (label && (text.includes(':') || !['laboratory', 'specimen', 'caseNumber'].includes(label))) return true;
  return (
    /\d/.test(text) ||
    isKnownName(text) ||
    Boolean(specimenIn(text)) ||
    piecesOf(cell).every(({ kind }) => kind !== 'text')
  );
}
