import { isKnownName } from '../../catalogue/index.js';
import { tidyName } from '../rows/candidates.js';
import { flagOf } from '../notation/flags.js';
import { labelOf } from '../header/labels.js';
import type { Row } from '../rows/row.js';
import { type Cell, cellOf, joinText, type Line } from '../text/lines.js';
import { isValue, type Piece, piecesOf } from '../rows/pieces.js';
import { CATEGORY, NOTE, plain } from '../text/vocabulary.js';

const VALUE_LABEL = /^(?:your )?(?:result|value|resultado|valor|tulos)(?::| :|$| (?=[<>\d]))/i;
const RANGE_LABEL =
  /^(?:(?:normal|reference|standard|ref\.?) (?:range|value|interval)s?|(?:valor(?:es)?|rango|intervalo) de referencia|v\.? ?r\.?|viite(?:arvot?|väli|alue))(?::| :|$)/i;
const ASIDE_LABEL = /^(?:method|m[eé]todo|menetelmä|specimen|sample|muestra|näyte)\b/i;
const TALLEST_CARD = 7;

/**
 * Reads results that run down the page: a name, and below it a labelled value or range. Cards may stand side by side.
 * Gives their rows by the line of their names, and the lines less those below the names.
 */
export function cardsIn(lines: Line[]): { cards: Map<Line, Row[]>; rest: Line[] } {
  const cards = new Map<Line, Row[]>();
  const rest: Line[] = [];
  for (let at = 0; at < lines.length; at++) {
    const [line, ...below] = lines.slice(at, at + 1 + TALLEST_CARD);
    if (!line) break;
    rest.push(line);
    if (line.cells.length > 3 || !below[0]?.cells.some(isLabelled) || !line.cells.every(isTitle)) continue;
    const end = below.findIndex(({ cells }) => !cells.every(isOfCard));
    const body = below.slice(0, end < 0 ? undefined : end);
    const rows = line.cells.flatMap((title, place) => {
      const from = title.left - line.height;
      const to = (line.cells[place + 1]?.left ?? Infinity) - line.height;
      const column = body.map(({ cells }) => cells.filter(({ left }) => left >= from && left < to));
      return cardOf(line, title, column) ?? [];
    });
    if (rows.length < line.cells.length) continue;
    cards.set(line, rows);
    at += body.length;
  }
  return { cards, rest };
}

function isLabelled({ text }: Cell): boolean {
  return VALUE_LABEL.test(text) || RANGE_LABEL.test(text) || ASIDE_LABEL.test(text);
}

function isTitle(cell: Cell): boolean {
  const words = plain(cell.text);
  const isOther = isLabelled(cell) || NOTE.test(words) || CATEGORY.test(words) || labelOf(cell.text) !== undefined;
  return !isOther && cell.words.length <= 9 && !/: \S/.test(cell.text) && !isOfCard(cell);
}

function isOfCard(cell: Cell): boolean {
  return isLabelled(cell) || (!isKnownName(cell.text) && piecesOf(cell).every(({ kind }) => kind !== 'text'));
}

function afterLabel(cell: Cell, label: RegExp): Piece[] {
  const words = cell.words.slice(label.exec(cell.text)?.[0].trim().split(' ').length ?? 0);
  return words.length ? piecesOf(cellOf(words)) : [];
}

function cardOf(line: Line, title: Cell, body: Cell[][]): Row | undefined {
  const isUnder = (label: RegExp) => (cells: Cell[]) => label.test(cells[0]?.text ?? '');
  // A value on the line of its method is a row of a table.
  if (!body.some(isUnder(VALUE_LABEL)) && !body.some(isUnder(RANGE_LABEL))) return undefined;
  const normal = body
    .filter(isUnder(RANGE_LABEL))
    .flatMap((cells) => cells.flatMap((cell) => afterLabel(cell, RANGE_LABEL)));
  const ranges = normal.filter(isValue);
  const said = body
    .filter((cells) => !isUnder(RANGE_LABEL)(cells) && !isUnder(ASIDE_LABEL)(cells))
    .map((cells) => cells.flatMap((cell) => afterLabel(cell, VALUE_LABEL)))
    .filter((pieces) => pieces.length > 0);
  const bounds = ranges.flatMap(({ text }) => text.match(/\d[\d.,]*/g) ?? []).join();
  // A gauge has the range's bounds as its scale.
  const pieces = said.filter((each) => each.map(({ text }) => text).join() !== bounds).flat();
  const [value, ...others] = pieces.filter(isValue);
  const unit = [...pieces, ...normal].find(({ kind }) => kind === 'unit');
  if (!value || !(unit ?? (ranges.length > 0 || isKnownName(tidyName(title.text))))) return undefined;
  const rivals = others.filter((piece) => !flagOf(piece.text));
  const isClear = !rivals.length && !pieces.some(({ kind }) => kind === 'text');
  const specimen = body.find(isUnder(/^(?:specimen|sample|muestra|näyte)/i));
  return {
    line,
    name: tidyName(title.text),
    nameCells: [title],
    value,
    unit,
    ranges,
    rangeText: joinText(normal.filter(({ kind }) => kind !== 'unit')) || undefined,
    flag: pieces.flatMap((piece) => (piece === value ? [] : (flagOf(piece.text) ?? [])))[0],
    isInColumn: true,
    specimenText: specimen && joinText(specimen),
    doubts: isClear ? [] : [{ field: 'value', reason: 'More than a value stands below the name' }],
  };
}
