import type { Word } from '../../pages/page.js';
import { CAPTION_WORD, restOfDate, restOfName, sideOfValue, withWholeCaptions } from './captions.js';
import { type Label, labelOf } from './labels.js';
import { clipped } from '../text/limits.js';
import { type Cell, cellOf, formOf, gapBetween, type Line, partOf } from '../text/lines.js';
import { plain } from '../text/vocabulary.js';

/** A label of the header with what stands beside or below it. */
export interface Field {
  label: Label;
  caption: string;
  /** Where the caption begins. */
  left: number;
  text: string;
  words: Word[];
  line: Line;
}

interface Entry {
  label?: Label;
  caption?: Cell;
  words: Word[];
}

const LONGEST_LABEL = 6;
const TALLEST_BLOCK = 6;
const BLOCK_TITLE = new RegExp(
  '^(?:(?:ordering|referring|requesting|attending|performing|datos del?(?: la)?) )?' +
    '(patient|resident|pacient|potila|asuk|physician|doctor|provider|clinician|specimen|sample|order|lab|facility|insur|' +
    'testing performed by|guarantor|next of kin|medico|muestra|solicitante|laakari|tilaaja|nayt)[a-z]*(?: (?:info[a-z]*|details|tiedot))?$',
);
const MONTH = /^(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?$/i;
const WEEKDAY =
  /^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|lunes|martes|miércoles|jueves|viernes|sábado|domingo)[.,]?$/i;
/** These labels need no colon, because the format of what follows shows whether it is their value. */
const SELF_EVIDENT: Label[] = [
  'identifier',
  'birth',
  'collected',
  'reported',
  'received',
  'report',
  'order',
  'caseNumber',
  'age',
];
const WRAPPED: Partial<Record<Label, typeof restOfName>> = {
  name: restOfName,
  birth: restOfDate,
  collected: restOfDate,
  reported: restOfDate,
};

export function fieldsOf(printed: Line[]): Field[] {
  const lines = withWholeCaptions(printed);
  const entries = lines.map((line) => line.cells.slice(0, 20).flatMap(entriesIn));
  const fields: Field[] = [];
  for (const [at, line] of lines.entries()) {
    const own = entries[at] ?? [];
    const isRowOfLabels =
      own.filter((entry) => entry.label).length > own.length / 2 &&
      own.every((entry) => !entry.label || !entry.words.length) &&
      !own.some((entry) => entry.words.some((word) => /\d/.test(word.text)));
    for (const [place, { label: apparent, caption, words }] of own.entries()) {
      const label = apparent && caption && inBlock(apparent, caption, lines, at);
      if (!label || !caption) continue;
      const next = own[place + 1];
      const under = (cell: Cell): Word[] => below(cell, line, lines[at + 1], entries[at + 1] ?? []);
      const isBare = !words.length && !caption.text.endsWith(':');
      const neighbour = next && !next.caption ? next.words : undefined;
      const side = isBare && neighbour ? sideOfValue(caption, cellOf(neighbour), under) : 'beside';
      const beside = side === 'below' || (isRowOfLabels && own.length > 2 && isBare) ? undefined : neighbour;
      const value = words.length ? words : (beside ?? under(caption));
      const rest = WRAPPED[label]?.(caption, words.length ? words : (beside ?? []), lines, at) ?? [];
      const text = clipped(cellOf([...value, ...rest]).text).replace(/[ ,;]+$/, '');
      const field = { label, caption: caption.text, left: caption.left, text, words: value, line };
      const source = printed[at] ?? line;
      const listed = words.length || beside ? [] : repeated(field, lines[at + 2]);
      // Both readings of a name are kept, so that the report is doubted for naming two patients.
      if (side === 'either' && label === 'name' && beside) listed.push({ ...field, text: cellOf(under(caption)).text });
      fields.push(...[...paired(field), ...listed].map((each) => ({ ...each, line: source })));
    }
  }
  return fields.filter((field) => field.text);
}

/** "DOB / MRN: 03/11/1968 / 123" is two fields. */
function paired(field: Field): Field[] {
  const captions = field.caption.split('/');
  const texts = field.text.split(/ \/ | \((?=\d)/);
  if (captions.length !== 2 || texts.length !== 2 || field.label === 'age') return [field];
  return captions.map((caption, at) => ({
    ...field,
    caption,
    label: labelOf(caption) ?? field.label,
    text: texts[at] ?? '',
  }));
}

function below(caption: Cell, line: Line, next: Line | undefined, entries: Entry[]): Word[] {
  if (!next || next.middle - line.middle > 3 * Math.max(line.height, next.height)) return [];
  return entries.find((entry) => !entry.caption && gapBetween(cellOf(entry.words), caption) < 0)?.words ?? [];
}

/** A bare "Name" or "ID" belongs to whoever heads its block. */
function inBlock(label: Label, caption: Cell, lines: Line[], at: number): Label | undefined {
  if (!/^(name|nombre|nimi|identifier|id( no| number| #)?)$/.test(plain(caption.text))) return label;
  for (const { cells, height } of lines.slice(Math.max(0, at - TALLEST_BLOCK), at).toReversed()) {
    const titles = cells.map((cell) => ({ cell, owner: BLOCK_TITLE.exec(plain(cell.text))?.[1] }));
    const owner = titles.findLast(({ cell }) => cell.left < caption.right + 6 * height)?.owner;
    if (!owner || !titles.every((title) => title.owner)) continue;
    if (/^(patient|resident|pacient|potila|asuk)/.test(owner)) return label;
    return label === 'identifier' && /^(specimen|sample|order|muestra|nayt)/.test(owner) ? 'order' : undefined;
  }
  return label;
}

/** A list of patients has a further line of the same form under its labels. */
function repeated(field: Field, line: Line | undefined): Field[] {
  const span = cellOf(field.words);
  const cell = line?.cells.find((each) => gapBetween(each, span) < 0 && formOf(each.text) === formOf(field.text));
  return cell && ['identifier', 'birth'].includes(field.label)
    ? [{ ...field, text: cell.text, words: cell.words }]
    : [];
}

function entriesIn(cell: Cell): Entry[] {
  if (cell.words.length > 30) return [{ words: cell.words }];
  const words = cell.words.map(withOrdinalSign).flatMap(partedAtColon);
  const entries: Entry[] = [];
  for (let at = 0; at < words.length;) {
    const found = labelAt(words, at);
    const run = words.slice(at, at + (found?.length ?? 1));
    if (found) entries.push({ label: found.label, caption: cellOf(run), words: [] });
    else if (!/^[:#·•—–-]$/.test(run[0]?.text ?? '') || (entries.at(-1)?.words.length && run[0]?.text === '-')) {
      if (!entries.length) entries.push({ words: [] });
      entries.at(-1)?.words.push(...run);
    }
    at += run.length;
  }
  return entries;
}

/** OCR reads the raised letter of Nº and Hª as a digit. */
function withOrdinalSign(word: Word, at: number, words: Word[]): Word {
  const isMisread = at < 2 && word.confidence < 1 && /^[NH][29]$/.test(word.text) && words[0]?.text.startsWith('N');
  return isMisread ? { ...word, text: word.text.startsWith('N') ? 'Nº' : 'Hª' } : word;
}

function partedAtColon(word: Word): Word[] {
  const at = /^[\p{L}#.]*[:#](?=[\p{L}\d])/u.exec(word.text)?.[0].length;
  return at ? [partOf(word, 0, at), partOf(word, at, word.text.length)] : [word];
}

function labelAt(words: Word[], at: number): { label: Label; length: number } | undefined {
  if (!/^\(?\p{L}[^,]*$/u.test(words[at]?.text ?? '')) return undefined;
  const before = words[at - 1]?.text;
  const isFresh = before === undefined || /[\d,;·•)]|^[-–—]$/.test(before);
  let text = '';
  let found: { label: Label; length: number } | undefined;
  for (const [index, word] of words.slice(at, at + LONGEST_LABEL).entries()) {
    if (/\d/.test(word.text)) return surnameAt(words, at) ?? found;
    text += ` ${word.text}`;
    const next = words[at + index + 1]?.text;
    const hasColon = word.text.endsWith(':') || next === ':';
    const isWhole = next === undefined && at === 0;
    const isBeforeDigits = startsNumber(words.slice(at + index + 1, at + index + 4));
    if (!hasColon && !isWhole && !isBeforeDigits && !(at === 0 && index < 2)) continue;
    const label =
      labelOf(text) ?? ((hasColon || isWhole) && text.includes('/') ? labelOf(text.split('/')[0] ?? '') : undefined);
    // "Guardian name:" is not the patient's, but "Jane Doe DOB:" ends a name.
    const isGeneric =
      /^ (name|nombre|nimi|id|identifier|date|fecha|status|type|source|material|patient|paciente)\W*$/i.test(text);
    const isEvident = label !== undefined && SELF_EVIDENT.includes(label) && isBeforeDigits;
    const isNamed =
      at === 0 &&
      (label === 'name' || label === 'gender') &&
      isName(words.slice(index + 1, index + 3).filter((word) => !/^[-–—]$/.test(word.text)));
    if (label && (isFresh || !isGeneric) && (hasColon || isWhole || isEvident || isNamed))
      found = { label, length: index + 1 };
    else if (hasColon && at === 0 && index < 3 && !found && !startsLabel(words, index))
      found = { label: 'other', length: index + 1 };
    else if (hasColon && index === 0) found = { label: 'other', length: 1 };
    if (hasColon) break;
  }
  return found;
}

/** A number, or a date that begins with its weekday or month. */
function startsNumber(words: Word[]): boolean {
  return /\d/.test(words.find(({ text }) => !MONTH.test(text) && !WEEKDAY.test(text))?.text ?? '');
}

/** "Apellido 1:" and "Apellido 2:" are the only labels with a digit. */
function surnameAt(words: Word[], at: number): { label: Label; length: number } | undefined {
  const [, number] = /^apellido ([12])$/.exec(plain(cellOf(words.slice(at, at + 2)).text)) ?? [];
  return number ? { label: number === '1' ? 'family' : 'maternal', length: 2 } : undefined;
}

/** Whether the word before the colon is a label of its own after a value, as in "Jane Doe DOB:". */
function startsLabel(words: Word[], at: number): boolean {
  return at > 1 && ['birth', 'age', 'gender', 'identifier'].includes(labelOf(words[at]?.text ?? '') ?? '');
}

function isName(words: Word[]): boolean {
  const heading = /^(info|detail|demog|report|result|copy|data|id|name|portal|service|care)/i;
  return (
    words.length > 0 &&
    words.every(({ text }) => /^\p{Lu}[\p{L},.'-]*$/u.test(text) && !heading.test(text)) &&
    !CAPTION_WORD.test(words[0]?.text ?? '')
  );
}
