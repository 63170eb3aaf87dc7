/** Rules a box of `lines` lines from the pen down, with a vertical rule at each of `xs`. The pen stays where it is. */
export function frame(sheet, xs, lines) {
  for (const x of xs.slice(1)) sheet.doc.rect(xs[0], sheet.y - 1, x - xs[0], lines * sheet.leading);
  sheet.doc.lineWidth(0.6).stroke('#333');
  return sheet;
}
