import { isUnit } from '../../catalogue/index.js';
import { type Cell, cellOf, gapBetween, type Line } from '../text/lines.js';
import type { Row } from './row.js';
import { shapeOf } from '../notation/values.js';

/** Joins a unit that a narrow column broke, and doubts a word that may be the end of "Not detected". */
export function mendWrapped(row: Row, above: Line | undefined, below: Line | undefined): void {
  const { line, unit, value } = row;
  const cellAt = (other: Line | undefined, span: Cell): Cell | undefined =>
    other && Math.abs(other.middle - line.middle) < 2 * line.height
      ? other.cells.find((cell) => gapBetween(cell, span) < 0)
      : undefined;
  const rest = unit && cellAt(below, unit);
  const isBroken = rest && (unit.text.endsWith('/') || rest.text.startsWith('/'));
  if (isBroken && isUnit(unit.text + rest.text)) {
    row.unit = { ...cellOf([...unit.words, ...rest.words]), text: unit.text + rest.text };
  }
  const head = unit && !isUnit(unit.text) ? cellAt(above, unit) : undefined;
  if (unit && head && /\/|\d$/.test(head.text) && isUnit(head.text + unit.text)) {
    row.unit = { ...cellOf([...head.words, ...unit.words]), text: head.text + unit.text };
  }
  const start = value.kind === 'word' ? cellAt(above, value) : undefined;
  if (start && shapeOf(`${start.text} ${value.text}`) === 'word') {
    row.doubts.push({ field: 'value', reason: `"${start.text}" above the value may belong to it` });
  }
}
