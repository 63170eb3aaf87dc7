import type { Row } from '../rows/row.js';
import type { Field } from './fields.js';
import { joinText, type Line, textOf } from '../text/lines.js';
import { plain } from '../text/vocabulary.js';

/** The Finnish personal identity code, which holds the birth date and a check character. */
export const FINNISH_CODE = /\b(\d\d)(\d\d)(\d\d)([-+A-FU-Y])(\d{3})([\dA-Y])\b/;
const CHECK_CHARACTERS = '0123456789ABCDEFHJKLMNPRSTUVWXY';
/** Captions that a doctor, a sample or a company may have too. */
const ANYBODYS =
  /^(id|identifier|d ?n ?i|c [ci]|nie|nif|rut|run|curp|ssn|reg|registration)\b|cedula|documento|identificacion/;
const NEAR_FIELDS = 12;

/** The patient's numbers, each with the caption that says what kind it is. */
export function identifiersIn(fields: Field[], lines: Line[], rows: Row[]): { id: string; kind: string }[] {
  const lastResults = new Map(rows.map(({ line }) => [line.page, line.middle]));
  const labelled = fields.flatMap((field, at) => {
    const kind = plain(field.caption);
    const isInFooter = field.line.middle > (lastResults.get(field.line.page) ?? Infinity);
    const before = fields.slice(Math.max(0, at - NEAR_FIELDS), at);
    const isOthers = field.label === 'identifier' && ANYBODYS.test(kind) && !isPatients(field, before, isInFooter);
    return isOthers ? [] : identifierIn(field).map((id) => ({ id, kind }));
  });
  // A Finnish code needs no label, because its check character identifies it.
  const bare = lines.flatMap((line) => FINNISH_CODE.exec(textOf(line))?.[0] ?? []).filter(isChecked);
  return [...labelled, ...bare.map((id) => ({ id, kind: 'hetu' }))];
}

/**
 * A bare "ID" belongs to whoever is named before it or directly above it. It is ignored if either is not the patient.
 */
function isPatients({ line, left }: Field, before: Field[], isInFooter: boolean): boolean {
  const owners = before.filter((field) => field.line.page === line.page);
  const isPatient = ({ label }: Field): boolean => ['name', 'family', 'given'].includes(label);
  const isOther = ({ label, caption }: Field): boolean =>
    ['doctor', 'laboratory', 'specimen'].includes(label) ||
    /^(client|facility|insur|centro|guar|spouse)/i.test(caption);
  const beside = owners.findLast((field) => field.line === line && (isPatient(field) || isOther(field)));
  const above = owners.findLast(
    (field) =>
      field.line !== line &&
      line.middle - field.line.middle < 2.5 * line.height &&
      Math.abs(field.left - left) < 2 * line.height,
  );
  if (above && isOther(above)) return false;
  if (beside) return isPatient(beside) || (above !== undefined && isPatient(above));
  const textBefore = joinText(line.cells.filter((cell) => cell.left <= left));
  return !isInFooter && !/\b(dra?|lic|md|mbbs|s\.?[al])\b\.?/i.test(textBefore);
}

/** Whether a check character proves that an identifier was read rightly. */
export function isChecked(text: string): boolean {
  const [, day, month, year, , serial, check] = FINNISH_CODE.exec(text) ?? [];
  return check !== undefined && CHECK_CHARACTERS[Number(`${day}${month}${year}${serial}`) % 31] === check;
}

export function birthInCode(identifier: string): string[] {
  const [, day, month, year, sign = ''] = FINNISH_CODE.exec(identifier) ?? [];
  const century = sign === '+' ? '18' : /[A-F]/.test(sign) ? '20' : '19';
  return isChecked(identifier) ? [`${century}${year}-${month}-${day}`] : [];
}

function identifierIn({ label, text }: Field): string[] {
  const code =
    label === 'identifier' || label === 'name' || label === 'birth' ? FINNISH_CODE.exec(text)?.[0] : undefined;
  if (code) return [code];
  // An identifier may follow the name, as in "Patient: Jane Doe (7001234)".
  if (label === 'name') return /[([/] ?#?([A-Z]{0,4}-?\d{5,})[)\]]?$/.exec(text)?.slice(1) ?? [];
  const id =
    label === 'identifier'
      ? /^(?:\d{2,4}(?: \d{3,5}){2,3}(?![\w/.-])|(?:[A-Z]{1,4} )?[\p{L}\d./-]*\d[\p{L}\d./-]*)/u.exec(text)?.[0]
      : undefined;
  return id && id.length > 2 ? [id.replace(/[./-]+$/, '')] : [];
}
