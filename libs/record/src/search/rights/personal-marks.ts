import { allOf, type Sql } from '../../store/sql.js';

// Patterns in stored JSON which show that a resource about no resident may still hold personal data. That JSON is
// compact and escapes the quotes inside its strings, so the patterns match only elements.

interface Mark {
  text: string;
  /** The mark does not count if all pieces of one of these lists occur in order. */
  unless?: string[][];
}

/** A Device named by an identifier or another host name may be a resident's, but such a link passes on no residents. */
function unfollowed(element: string, base: string): Mark {
  const text = `"${element}":{`;
  const links = ['"reference":"Device/', `"reference":"${base}/Device/`];
  return { text, unless: links.flatMap((link) => [[text + link], [text, `,${link}`]]) };
}

/** @param base This server's FHIR base. */
function marksOf(type: string, base: string): Mark[] {
  const containedPatient = { text: '"resourceType":"Patient"' };
  if (type === 'Device') return [containedPatient, { text: '"patient":{' }, unfollowed('parent', base)];
  if (type === 'DeviceMetric') return [containedPatient, unfollowed('source', base), unfollowed('parent', base)];
  return [containedPatient];
}

export function isMarked(type: string, base: string, content: string): boolean {
  return marksOf(type, base).some(
    ({ text, unless = [] }) => content.includes(text) && !unless.some((pieces) => hasInOrder(content, pieces)),
  );
}

/** The opposite of `isMarked`, as a condition on a row. */
export function unmarked(type: string, base: string, row: string, sql: Sql): string {
  const has = (pieces: string[]): string => `${row}.content LIKE ${sql.value(`%${pieces.join('%')}%`)}`;
  return allOf(
    marksOf(type, base).map(
      ({ text, unless = [] }) => `(${[`NOT (${has([text])})`, ...unless.map(has)].join(' OR ')})`,
    ),
  );
}

function hasInOrder(content: string, pieces: string[]): boolean {
  let from = 0;
  for (const piece of pieces) {
    const at = content.indexOf(piece, from);
    if (at < 0) return false;
    from = at + piece.length;
  }
  return true;
}
