export const SMALL = { size: 7.5 };
export const RIGHT = { align: 'right' };
export const CENTRE = { align: 'centre' };

/** A laboratory's own words for some tests or units. The rest keep theirs. */
export const wording = (words) => (text) => words[text] ?? text;

export const boldIfAbnormal = (style) => (row) => ({ ...style, bold: row.isAbnormal });

/** Prints the lines that `notes` has for a row's key under that row. */
export const notesUnder = (sheet, notes, x, style) => (row) => {
  for (const note of notes[row.key] ?? []) sheet.paragraph(note, x, style);
};

/** Draws from `height` points above the bottom edge, and then returns the pen to where it was. */
export function footer(sheet, height, draw) {
  const { y } = sheet;
  sheet.y = sheet.doc.page.height - height;
  draw();
  sheet.y = y;
}

/** Draws a border around whatever `draw` prints, with a vertical rule at each of `dividers`. */
export function boxed(sheet, draw, dividers = []) {
  const top = sheet.y - 4;
  draw();
  sheet.doc.rect(sheet.left - 4, top, sheet.right - sheet.left + 8, sheet.y - top + 2);
  for (const x of dividers) sheet.doc.moveTo(x, top).lineTo(x, sheet.y + 2);
  sheet.doc.lineWidth(0.7).stroke('#222');
  return sheet.down(0.8);
}

/** Blocks of lines side by side, each given as `[x, lines]`. A line is a text or a `[label, value]` pair. */
export function blocks(sheet, list, options) {
  const top = sheet.y;
  const bottoms = list.map(([x, lines]) => {
    sheet.y = top;
    for (const line of lines) {
      if (Array.isArray(line)) sheet.fields([x], [[line]], options);
      else sheet.line(line, x);
    }
    return sheet.y;
  });
  sheet.y = Math.max(...bottoms);
  return sheet;
}

export function logo(sheet, colour) {
  const x = sheet.left + 15;
  const y = sheet.y + 12;
  sheet.doc.circle(x, y, 15).fill(colour);
  sheet.doc.ellipse(x + 4, y - 3, 5, 8).fill('white');
  return sheet;
}

/** Bars that look like a bar code, but encode nothing. */
export function barcode(sheet, x, digits) {
  let at = x;
  for (const digit of digits.replace(/\D/g, '').repeat(3)) {
    const width = 0.7 * (1 + (digit % 3));
    sheet.doc.rect(at, sheet.y, width, 18).fill('black');
    at += width + 1 + (digit % 2);
  }
  return sheet;
}

/** A scrawl in ink, with the signer's `lines` under it. The pen stays where it is. */
export function signature(sheet, x, lines) {
  const path = `M${x} ${sheet.y + 20}c14 -30 20 -18 8 0s22 -22 20 -6s12 -10 16 -3s16 -2 30 -8`;
  sheet.doc.lineWidth(0.9).path(path).stroke('#1a2a80');
  lines.forEach((text, line) => sheet.put(text, x, { size: 8, bold: line === 0, dy: 26 + line * 10 }));
  return sheet;
}
