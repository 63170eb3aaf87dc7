/** What is left of a word when the glyphs that OCR confuses count as one. */
function outline(word: string): string {
  return word.replace(/rn/g, 'm').replace(/[1i]/g, 'l').replace(/0/g, 'o').replace(/5/g, 's').replace(/8/g, 'b');
}

function isOneEditApart(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return a.slice(at + 1) === b.slice(at + 1) || a.slice(at + 1) === b.slice(at) || a.slice(at) === b.slice(at + 1);
}

/** In shorter words a single letter tells tests apart: IgG and IgM, ALT and AST. */
const SHORTEST_TO_EDIT = 6;

/** Corrects a misread word if exactly one known word is close to it. */
export function speller(known: Set<string>): (word: string) => string {
  const outlines = [...known].map((word) => ({ word, shape: outline(word) }));
  return (word) => {
    if (known.has(word) || /^\d+$/.test(word)) return word;
    const read = outline(word);
    let near = outlines.filter(({ shape }) => shape === read);
    if (!near.length && word.length >= SHORTEST_TO_EDIT)
      near = outlines.filter(({ shape }) => isOneEditApart(shape, read));
    return near.length === 1 && near[0] ? near[0].word : word;
  };
}
