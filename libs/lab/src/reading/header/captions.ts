import type { Word } from '../../pages/page.js';
import { labelOf } from './labels.js';
import { type Cell, cellOf, type Line } from '../text/lines.js';

const MAX_CELLS = 12;

/** Captions end in words such as these, and people's names do not. */
export const CAPTION_WORD = new RegExp(
  String.raw`\b(?:name|id|no|number|date|time|type|class|status|location|address|phone|weight|height|age|sex|gender|birth|` +
    'facility|practice|clinic|physician|provider|account|payer|code|history|notes?|instructions|preparation|ordered|by)[.:]?$',
  'i',
);

/** Where the value of a caption with no colon stands, if the cell beside it may be another caption that is not known. */
export function sideOfValue(
  caption: Cell,
  neighbour: Cell,
  under: (cell: Cell) => Word[],
): 'beside' | 'below' | 'either' {
  const own = under(caption);
  const [first] = own;
  if (!first || /\d/.test(neighbour.text) || Math.abs(first.box.x - caption.left) > first.box.height) return 'beside';
  const { text } = cellOf(own);
  if (CAPTION_WORD.test(text) || text.endsWith(':')) return 'beside';
  const isAlike = (word: Word | undefined): boolean =>
    Math.abs((word?.box.height ?? 0) / (caption.words[0]?.box.height ?? 1) - 1) < 0.05;
  const isSmallPrint = first.confidence === 1 && isAlike(neighbour.words[0]) && !isAlike(first);
  if (CAPTION_WORD.test(neighbour.text) || (isSmallPrint && under(neighbour).length > 0)) return 'below';
  return under(neighbour).length > 0 && /^(?:\p{Lu}[\p{L},.'’-]*(?: |$)){2,4}$/u.test(text) ? 'either' : 'beside';
}

/** Joins each label that a narrow column broke in two, on the line that has its value. Each line keeps its place. */
export function withWholeCaptions(printed: Line[]): Line[] {
  const lines = printed.map((line) => ({ ...line }));
  for (const [at, line] of lines.entries()) {
    const next = lines[at + 1];
    if (!next || line.cells.length > MAX_CELLS || next.cells.length > MAX_CELLS) continue;
    for (const upper of line.cells) {
      const lower = next.cells.find((cell) => isDirectlyBelow(cell.words, upper.words));
      if (!lower || !isOneCaption(upper, lower)) continue;
      const whole = cellOf([...upper.words, ...lower.words]);
      const isValueAbove = hasValueAfter(upper, line) && !/: ?\S/.test(lower.text);
      line.cells = line.cells.flatMap((cell) => (cell !== upper ? [cell] : isValueAbove ? [whole] : []));
      next.cells = next.cells.flatMap((cell) => (cell !== lower ? [cell] : isValueAbove ? [] : [whole]));
    }
  }
  return lines;
}

/** Returns the end of a name that wrapped to the next line for lack of room before the next column. */
export function restOfName(caption: Cell, name: Word[], lines: Line[], at: number): Word[] {
  const cells = lines.slice(at, at + 2).flatMap((line) => line.cells);
  const start = name.filter(({ text }) => text !== ':');
  const rest = cells.find(({ words }) => isDirectlyBelow(words, start, 1.5) || isDirectlyBelow(words, caption.words));
  const [first] = rest?.words ?? [];
  if (!rest || !first || !name.length || !/^(?:\p{Lu}[\p{L}.'’-]+(?: |$)){1,2}$/u.test(rest.text) || labelOf(rest.text))
    return [];
  const { right } = cellOf(name);
  const room = Math.min(...cells.filter(({ left }) => left > right).map(({ left }) => left - right));
  return room < first.box.width + 2 * first.box.height ? rest.words : [];
}

/** The year under a date that a narrow column broke before it. */
export function restOfDate(caption: Cell, date: Word[], lines: Line[], at: number): Word[] {
  if (!/^[^:]*\d[^:]*$/.test(cellOf(date).text) || /\d{4}|\d[-/.]\w+[-/.]\d/.test(cellOf(date).text)) return [];
  const rest = lines[at + 1]?.cells.find(
    ({ words }) => isDirectlyBelow(words, date) || isDirectlyBelow(words, caption.words),
  );
  return rest && /^(?:de )?(?:19|20)\d\d(?:,? |$)/.test(rest.text) ? rest.words : [];
}

function isDirectlyBelow([lower]: Word[], [upper]: Word[], indent = 0.5): boolean {
  if (!lower || !upper) return false;
  const step = lower.box.y - upper.box.y;
  const { height } = upper.box;
  return step > height / 2 && step < 1.5 * height && Math.abs(lower.box.x - upper.box.x) < indent * height;
}

/** "Specimen" above "Collected" may be two labels. */
function isOneCaption(upper: Cell, lower: Cell): boolean {
  const [end = ''] = lower.text.split(':');
  if (/[\d:]/.test(upper.text) || /\d/.test(end) || !labelOf(`${upper.text} ${end}`)) return false;
  return !labelOf(upper.text) || !labelOf(end);
}

function hasValueAfter(caption: Cell, { cells }: Line): boolean {
  const next = cells[cells.indexOf(caption) + 1];
  return next !== undefined && /^:|^[^:]*\d/.test(next.text);
}
