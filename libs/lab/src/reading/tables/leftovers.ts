import { isKnownName } from '../../catalogue/index.js';
import type { Row } from '../rows/row.js';
import { type Column, nearestColumn } from './columns.js';
import { gapBetween } from '../text/lines.js';
import type { Piece } from '../rows/pieces.js';
import { METHOD, OUTCOME, plain, ROW_STATUS } from '../text/vocabulary.js';

/** What a result's line says after its value that is not its unit, range, flag, method or status. */
export function leftoversOf({ value, unit, ranges, rangeText }: Row, pieces: Piece[], columns: Column[]): Piece[] {
  return pieces.filter((piece) => {
    const isUsed = [unit, ...ranges].some((part) => part && gapBetween(piece, part) < 0);
    if (isUsed || piece.left < value.right || rangeText?.includes(piece.text)) return false;
    const column = nearestColumn(piece.cell, columns);
    const role = column && gapBetween(piece.cell, column) < 0 ? column.role : undefined;
    const words = plain(piece.text);
    if (piece.kind !== 'text' || ROW_STATUS.test(words) || METHOD.test(words) || isKnownName(piece.text)) return false;
    if (OUTCOME.test(words)) return role !== 'range';
    return (role === 'flag' || role === 'value') && /[\p{L}<>+]/u.test(piece.text);
  });
}
