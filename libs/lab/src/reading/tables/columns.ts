import { type Cell, cellOf, gapBetween, type Line, type Span } from '../text/lines.js';
import { labelOf } from '../header/labels.js';
import { shapeOf } from '../notation/values.js';
import { anyOf, plain } from '../text/vocabulary.js';

export type Role = 'name' | 'value' | 'previous' | 'unit' | 'range' | 'low' | 'high' | 'flag' | 'specimen' | 'other';

export interface Column extends Span {
  role: Role;
  heading: string;
}

const OUT_OF_RANGE = 'out of range, outside range, abnormal( results?)?, fuera de rango, anormal, alterado, poikkeava';
const HEADINGS: [Role, RegExp][] = [
  [
    'previous',
    anyOf(
      `(previous|prior|prev|last|earlier|past|historical|old)( (results?|values?|visit|week|month|year))?( and date)?, history,
      ((resultados?|valor|res) )?(anterior(es)?|previos?), historico, (edellinen|aiempi|aikaisempi|ed)( (tulos|arvo))?,
      (edelliset|aiemmat)( tulokset)?`,
    ),
  ],
  [
    'name',
    anyOf(
      `(lab(oratory)? )?(tests?|analytes?|investigations?|parameters?|components?|examinations?|assay|analysis|procedure)( (name|description|requested))?,
      description, determination, observation, exam, item, (nombre del? (la )?)?(pruebas?|examen(es)?|analitos?|estudios?),
      parametros?, determinacion(es)?, analisis, magnitud, descripcion, tutkimus, tutkimukset, tutkimuksen nimi, analyysi`,
    ),
  ],
  [
    'value',
    anyOf(
      `((your|current|latest|new|todays|observed|test|patient|measured) )?(results?|values?)( value)?( and flag)?, current, today, latest, observed,
      findings?, (in|within) range, ${OUT_OF_RANGE}, resultados?( actual)?, valor( (actual|obtenido|hallado))?, actual,
      (en|dentro de) rango, (uusin |nykyinen )?(tulos|tulokset|vastaus|arvo), viitealueella, %, #, abs, absolut[eo]s?( count)?`,
    ),
  ],
  ['unit', anyOf('units?( of measure)?, uom, unidad(es)?( de medida)?, unid, uds?, yksikko, yks, laatu')],
  [
    'range',
    anyOf(
      `((bio|biological) )?(ref|reference|normal|expected|standard)( (ranges?|intervals?|values?|limits?))?( (and )?units)?, range, interval,
      limits, ((val|valor(es)?|rangos?|intervalos?|limites|v) )?(de )?(referencia(les)?|ref|normal(es|idad)?), rango,
      intervalo, v r, viite(arvot?|vali|alue|rajat)?`,
    ),
  ],
  ['low', anyOf('(ref )?(low|lower|min|minimum)( limit)?, minimo, (limite )?inferior, alaraja')],
  ['high', anyOf('(ref )?(high|upper|max|maximum)( limit)?, maximo, (limite )?superior, ylaraja')],
  [
    'flag',
    anyOf('(abn )?flags?, fl, abn, h l, ind, indicador, alerta, marca, bandera, aviso, merkinta, poikkeama, lippu'),
  ],
  ['specimen', anyOf('specimen, sample( type)?, muestra, nayte')],
  [
    'other',
    anyOf(
      `method(ology)?, status, lab, site, code, loinc, no, date, time, comments?, notes?, remarks?, interpretation, change,
      delta, metodo, estado, codigo, fecha, notas?, observaciones, interpretacion, menetelma, tila, koodi, nro, pvm, huom,
      lyhenne, kommentti, lausunto`,
    ),
  ],
];
const ABNORMAL = anyOf(OUT_OF_RANGE);
const PATIENTS = anyOf('(patient|resident)( name)?, paciente, residente, potilas, asukas');
const DATED = /^\(?\d{1,4}([-/. ])(?:\d{1,2}|\p{L}{3,4})\1\d{2,4}\)?(?: \d\d?[:.]\d\d)?$/u;

const AGO = /^(\d{1,3}) ?(h|d|w|mo|y)[a-z]* ago$/i;
const DAYS: Record<string, number> = { h: 1 / 24, d: 1, w: 7, mo: 30, y: 365 };

/** Returns the columns of a line of headings, and none for any other line. */
export function columnsOf(line: Line): Column[] {
  if (line.cells.length > 30) return [];
  const columns = datesAfterLabel(line) ?? line.cells.flatMap(headingsIn);
  const roles = columns
    .filter(({ heading }) => !DATED.test(heading) && !AGO.test(heading))
    .map((column) => column.role);
  const telling = new Set(roles.filter((role) => role !== 'other' && role !== 'specimen'));
  const hasResults = telling.has('value') || (columns.some(isDated) && (telling.has('name') || telling.has('range')));
  if (telling.size === 0) return [];
  const hasData = line.cells.slice(datesAfterLabel(line) ? 1 : 0).some(({ text }) => isData(text));
  if (hasData || telling.size + Number(columns.some(isDated)) < 2) return [];
  if (!hasResults && telling.size < 3) return [];
  return columns.map((column) => resolved(column, columns));
}

/** A row with the flag "Abnormal" and an earlier result's date has two words that could head columns. */
function isData(text: string): boolean {
  return !roleOf(text) && (text.endsWith(':') || /^[\d.,]+$/.test(text) || shapeOf(text) !== undefined);
}

export function isDated(column: Column): boolean {
  return DATED.test(column.heading.replace(/^[\p{L} ]+ (?=\(?\d)/u, '')) || AGO.test(column.heading);
}

export function isBareDate(column: Column): boolean {
  return DATED.test(column.heading);
}

/** Converts a heading such as "3 mo ago" to days. Any other heading gives NaN. */
export function daysAgo(heading: string): number {
  const [, count, unit = ''] = AGO.exec(heading) ?? [];
  return Number(count) * (DAYS[unit.toLowerCase()] ?? NaN);
}

/** A cumulative report may head its columns with nothing but "Collected" and a date for each. */
function datesAfterLabel({ cells: [first, ...rest] }: Line): Column[] | undefined {
  if (!first || rest.filter(({ text }) => DATED.test(text)).length < 2) return undefined;
  if (!['date', 'collected'].includes(labelOf(first.text) ?? '') || rest.some(({ text }) => !roleOf(text)))
    return undefined;
  return [{ left: first.left, right: first.right, role: 'name', heading: first.text }, ...rest.flatMap(headingsIn)];
}

export function isForAbnormal(column: Column): boolean {
  return column.role === 'value' && ABNORMAL.test(plain(column.heading));
}

export function isForPatients(column: Column | undefined): boolean {
  return column?.role === 'other' && PATIENTS.test(plain(column.heading));
}

/** The column of one of the roles that a span overlaps most, or is nearest to. */
export function nearestColumn(span: Span, columns: Column[], roles?: Role[]): Column | undefined {
  let best: Column | undefined;
  for (const column of columns) {
    if (roles && !roles.includes(column.role)) continue;
    if (!best || gapBetween(span, column) < gapBetween(span, best)) best = column;
  }
  return best;
}

/** "Normal" and "Abnormal" head values only as a pair, and a date heads earlier results if another column is the result. */
function resolved(column: Column, all: Column[]): Column {
  const others = all.filter((other) => other !== column);
  const hasPlainValue = others.some((other) => other.role === 'value' && !isForAbnormal(other) && !isDated(other));
  const hasPair = others.some(
    (other) => /\b(range|rango)$|alueella/.test(plain(other.heading)) && other.role === 'value',
  );
  if (isForAbnormal(column) && hasPlainValue && !hasPair) return { ...column, role: 'flag' };
  if (column.role === 'value' && isDated(column) && hasPlainValue) return { ...column, role: 'previous' };
  if (plain(column.heading) === 'normal' && !hasPlainValue && others.some(isForAbnormal)) {
    return { ...column, role: 'value' };
  }
  return column;
}

function roleOf(text: string): Role | undefined {
  if (DATED.test(text) || AGO.test(text)) return 'value';
  const heading = plain(text.replace(/(?<=\S) ?(?:\(.*\)|\d+[-/.]\S+[-/.]\d+)$/, ''));
  return HEADINGS.find(([, pattern]) => pattern.test(heading))?.[0];
}

/** Narrow columns bring their headings within a space of each other. */
function headingsIn(cell: Cell): Column[] {
  const whole: Column = { left: cell.left, right: cell.right, role: 'other', heading: cell.text };
  if (cell.words.length > 12) return [whole];
  const words = cell.words.flatMap((word) => (/^[/&]$/.test(word.text) ? [] : [word]));
  const columns: Column[] = [];
  for (let at = 0, length: number; at < words.length; at += length) {
    for (length = Math.min(4, words.length - at); length > 0; length--) {
      const { text, left, right } = cellOf(words.slice(at, at + length));
      const role = roleOf(text);
      if (!role) continue;
      columns.push({ left, right, role, heading: text });
      break;
    }
    if (!length) return [{ ...whole, role: roleOf(cell.text.split('/')[0] ?? '') ?? 'other' }];
  }
  return columns;
}
