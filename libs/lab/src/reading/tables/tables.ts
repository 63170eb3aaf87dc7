import { isKnownName, type Specimen } from '../../catalogue/index.js';
import type { Row } from '../rows/row.js';
import { type Block, blocksOf, type Calendar } from './blocks.js';
import { type Candidate, candidateOf, namesTests } from '../rows/candidates.js';
import { cardsIn } from './cards.js';
import { type Column, isDated } from './columns.js';
import { fieldsOf } from '../header/fields.js';
import { headsBands } from '../rows/guidance.js';
import { labelOf } from '../header/labels.js';
import { type Layout, layoutOf } from './layout.js';
import { type Cell, gapBetween, joinText, type Line, textOf } from '../text/lines.js';
import { joinWrappedName, mayContinue, underParent } from '../rows/names.js';
import { isPending, isSuspect } from './omissions.js';
import { isAmount, isLimit } from '../rows/pieces.js';
import { isResult, type Place } from '../rows/result-line.js';
import { rowsOf } from '../rows/rows.js';
import { type Section, sectionAfter, soleSpecimenIn } from './sections.js';
import { isUnaccounted, type Leftover } from './unaccounted.js';
import { shapeOf } from '../notation/values.js';
import { AWAITED, BLOOD_PANEL, EARLIER, EARLIER_PHRASE, GUIDANCE, NO_VALUE, NOTE, plain } from '../text/vocabulary.js';
import { mendWrapped } from '../rows/wrapping.js';

export interface PlacedRow extends Row {
  section: Section;
}

export interface Tables {
  rows: PlacedRow[];
  /** Lines that look like results and were not taken. */
  suspects: Line[];
  /** Other lines within a table that nothing explains. */
  unaccounted: Line[];
  /** Lines of tests that are pending or were cancelled. */
  unanswered: Line[];
  /** The headings of the columns of a cumulative report that were taken as current. */
  columnDates: string[];
  /** Dates on the lines of results, or on a line of their own above them. */
  rowDates: string[];
  /** How many rows stand above the first panel that names a specimen of its own. */
  rowsBeforePanel?: number;
}

const SPECIMEN_LINE = /^(?:primary )?(?:specimen|sample|(?:tipo de )?muestra|nayte(?:tyyppi|laatu)?) /;
const BARE_DATE = /^\d\S+[-./]\d+(?: (?:klo )?\d\d?[:.]\d\d)?:?$/;
const DATED_HEADING =
  /^(\p{L}[\p{L} ,]{3,40}?)[ (:–-]+(\d\d?[-/. ]\w{1,9}[-/. ]\d{2,4}|\d{4}-\d\d-\d\d|\p{L}{3,9} \d\d?, \d{4})\)?:?$/u;
const MAX_RANGE_LINES = 12;
/** A panel's title and its specimen may stand between a table's headings and its first result. */
const FIRST_LINES = 3;
/** A title such as "Erythrocytes" has a result of the same name within this many rows below it. */
const TITLED_ROWS = 4;

export function tablesOf(pages: Line[][], calendar: Calendar): Tables {
  const reader = new TableReader();
  for (const block of blocksOf(pages, calendar)) reader.read(block);
  return reader.finish();
}

/** Walks down the lines, keeping the section that it is in and whether it is among notes. */
class TableReader {
  private readonly tables: Tables = {
    rows: [],
    suspects: [],
    unaccounted: [],
    unanswered: [],
    columnDates: [],
    rowDates: [],
  };
  /**
   * Lines that are not results. `count` is the number of results above, and `owner` the row that took the line as its
   * name.
   */
  private readonly others: (Omit<Leftover, 'following'> & { count: number; owner?: Row })[] = [];
  private section: Section = { heading: null, specimen: null };
  private isInNotes = false;
  private isUnderHeadings = false;
  /** The line of the latest heading. */
  private title?: Line;
  /** The date of a heading that no result has followed yet. */
  private headingDate?: string;

  read(block: Block): void {
    const { cards, rest } = cardsIn(block.lines);
    const [candidates, layout] = parseBlock({ ...block, lines: rest });
    if (!block.isInherited) {
      this.isInNotes = false;
      const current = block.columns.filter((column) => column.role === 'value' && isDated(column));
      this.tables.columnDates.push(...current.map(({ heading }) => heading));
    }
    const found = candidates.map(
      (candidate) => cards.get(candidate.line) ?? (isPending(candidate, layout) ? [] : rowsOf(candidate, layout)),
    );
    const taken = joinNames(candidates, found, cards);
    let last: Row | undefined;
    const before = this.tables.rows.length;
    const first = this.others.length;
    for (const [at, candidate] of candidates.entries()) {
      const drop = candidate.line.middle - (candidates[at - 1]?.line ?? block.top ?? candidate.line).middle;
      this.isUnderHeadings =
        (at ? this.isUnderHeadings : !block.isInherited) && at < FIRST_LINES && drop < 4.5 * candidate.line.height;
      const rows = found[at] ?? [];
      const above = candidates[at - 1];
      if (describesSpecimen(candidate.line, above?.line)) last = undefined;
      else if (rows[0] && (cards.has(candidate.line) || isResult(rows[0], candidate, this.placeIn(layout)))) {
        mendWrapped(rows[0], above?.line, candidates[at + 1]?.line);
        this.take(rows, last ? [] : candidates.slice(Math.max(0, at - 2), at));
        last = rows.at(-1);
      } else if (last && continueRange(last, candidate, above?.line, taken.get(candidate) === last)) continue;
      else {
        const owner = taken.get(candidate);
        if (!owner) last = undefined;
        // A row that is dropped takes the lines of its name with it.
        if (rows[0] && rows[0].nameCells.length > 1 && isKnownName(rows[0].name) && !namesTests(candidate.line))
          this.tables.suspects.push(candidate.line);
        else if (owner ? candidate.isKnown : !this.readOther(candidate, layout, above?.line)) {
          const place = this.placeIn(layout);
          if (this.tables.rows.length === before) place.last = undefined;
          this.others.push({ candidate, place, owner, above: above?.line, count: this.tables.rows.length });
          if (!owner) this.readHeading(candidate, above?.line);
          place.isInNotes ||= this.isInNotes;
        }
      }
    }
    for (const other of this.others.slice(first)) other.next = this.tables.rows[other.count];
  }

  finish(): Tables {
    const kept = new Set<Row | undefined>(this.tables.rows);
    for (const { count, owner, ...other } of this.others) {
      const { line } = other.candidate;
      const following = this.tables.rows.slice(count, count + TITLED_ROWS).filter((row) => row.line.page === line.page);
      if (!kept.has(owner) && isUnaccounted({ ...other, following })) this.tables.unaccounted.push(line);
    }
    return this.tables;
  }

  private placeIn(layout: Layout): Place {
    return { layout, isInNotes: this.isInNotes, last: this.tables.rows.at(-1), isUnderHeadings: this.isUnderHeadings };
  }

  private take(rows: Row[], above: Candidate[]): void {
    for (const row of rows) {
      const specimen = row.specimenText ? soleSpecimenIn(row.specimenText) : null;
      const section = specimen ? { ...this.section, specimen, otherSpecimen: undefined } : this.section;
      this.tables.rows.push(Object.assign(row, { section }));
      if (row.date) this.tables.rowDates.push(row.date);
    }
    // Dates on a line of their own head the results below them, with at most a title between.
    const line = above.at(above.at(-1)?.name && above.at(-1)?.line.cells.length === 1 ? -2 : -1)?.line;
    const texts = line?.cells.map(({ text }) => text) ?? [];
    if (texts.every((text) => BARE_DATE.test(text))) this.tables.rowDates.push(...texts);
    if (this.headingDate) this.tables.rowDates.push(this.headingDate);
    this.headingDate = undefined;
    this.isUnderHeadings = false;
    this.isInNotes = false;
  }

  /** Returns false for a line that says nothing known, and so may be a heading. */
  private readOther(candidate: Candidate, layout: Layout, above: Line | undefined): boolean {
    const { line } = candidate;
    const text = textOf(line);
    const words = plain(text);
    const specimen = specimenOn(line);
    const last = this.tables.rows.at(-1);
    if (last) this.headingDate ??= dateOfHeading(text);
    const rowAbove = last?.line === above && above && line.middle - above.middle < 2.2 * line.height ? last : undefined;
    const ownSpecimen =
      rowAbove && /^\(.{1,60}\)$|^(method|m[eé]todo|menetelmä)/i.test(text) ? soleSpecimenIn(text) : null;
    if (AWAITED.test(words) && !/\b(no|if|any|when)\b|\b(none|0)$/.test(words)) this.tables.unanswered.push(line);
    else if (isPending(candidate, layout)) {
      if (isAwaited(candidate, this.isInNotes)) this.tables.unanswered.push(line);
    } else if (rowAbove && ownSpecimen)
      rowAbove.section = { ...rowAbove.section, specimen: ownSpecimen, otherSpecimen: undefined };
    else if (specimen) this.readSpecimen(specimen, candidate, above, rowAbove);
    else if (NOTE.test(words) || headsBands(candidate, last !== undefined)) this.isInNotes = true;
    else if (isSuspect(candidate, this.placeIn(layout), this.tables.rows)) this.tables.suspects.push(line);
    else if (EARLIER.test(words) || (EARLIER_PHRASE.test(words) && (text.endsWith(':') || dateOfHeading(text))))
      this.section = { ...this.section, isEarlier: true };
    else return false;
    return true;
  }

  /** Directly below a result, a specimen may be that result's or that of those which follow, unless it has a title. */
  private readSpecimen(specimen: Specimen, { line }: Candidate, above?: Line, row?: PlacedRow): void {
    const [first, second] = line.cells;
    const hasTitle = second !== undefined && !/[:\d]/.test(first?.text ?? '') && !labelOf(first?.text ?? '');
    if (hasTitle || (above && above === this.title)) this.tables.rowsBeforePanel ??= this.tables.rows.length;
    const rowAbove = hasTitle ? undefined : row;
    const otherSpecimen = rowAbove && (this.section.specimen ?? 'serum');
    if (rowAbove) rowAbove.section = { ...rowAbove.section, otherSpecimen: specimen };
    this.section = { ...this.section, specimen, otherSpecimen };
  }

  private readHeading({ line, name, pieces }: Candidate, above: Line | undefined): void {
    const heading = name ?? line.cells[0];
    const isAlone = line.cells.length === 1 || pieces.every(({ kind }) => kind === 'date' || kind === 'text');
    if (!heading || !isAlone || labelOf(heading.text.split(':')[0] ?? '')) return;
    const isSetApart = !above || line.middle - above.middle > 2.2 * line.height;
    const isEmpty = this.tables.rows.at(-1)?.section.heading !== this.section.heading;
    const section = sectionAfter(heading.text, this.section, { isSetApart, isEmpty });
    const words = plain(heading.text);
    if (section && GUIDANCE.test(words)) this.isInNotes = true;
    else if (section && (!this.isInNotes || isSetApart || !/\p{Ll}/u.test(heading.text))) {
      this.section = { ...section, isEarlier: this.section.isEarlier };
      this.title = line;
      const isPanel = section.specimen !== null || BLOOD_PANEL.test(words);
      if (line.cells.length === 1 && (isSetApart || isPanel)) this.isInNotes = false;
    }
  }
}

/** What a line says after "Specimen" or the like, wherever on the line that stands. */
function specimenOn(line: Line): Specimen | null {
  if (SPECIMEN_LINE.test(plain(textOf(line))) && line.cells.length <= 2) return soleSpecimenIn(textOf(line));
  const fields = fieldsOf([line]).filter(({ label }) => label === 'specimen');
  return soleSpecimenIn(fields.map(({ text }) => text).join(', '));
}

/** Finds the date in a heading such as "Results from 14 Aug 2026" or "Lipids (08/14/2026)". */
function dateOfHeading(text: string): string | undefined {
  const [, title = '', date] = DATED_HEADING.exec(text) ?? [];
  const words = plain(title);
  const isOfResults = /\b(results|values|visit|resultados|tulokset)\b/.test(words) || BLOOD_PANEL.test(words);
  return isOfResults && !labelOf(title) ? date : undefined;
}

/** Under "Specimen type", "Blood" is no test. */
function describesSpecimen({ cells }: Line, above: Line | undefined): boolean {
  const captions = above?.cells.map(({ text }) => text) ?? [];
  if (captions.length < 3 || labelOf(captions[0] ?? '') !== 'specimen' || /[\d:]/.test(captions.join())) return false;
  return (
    plain(cells[0]?.text ?? '') === 'blood' &&
    !soleSpecimenIn(captions.join()) &&
    /^\p{L}{5}/u.test(cells[1]?.text ?? '') &&
    !shapeOf(cells[1]?.text ?? '')
  );
}

/** Inherited headings are used only if they find as many values as are found without them. */
function parseBlock({ lines, columns, isInherited }: Block): [Candidate[], Layout] {
  const under = (headings: Column[]): [Candidate[], Layout] => {
    const candidates = lines.map((line) => candidateOf(line, headings));
    return [candidates, layoutOf(candidates, headings)];
  };
  const headed = under(columns);
  if (!isInherited || !columns.length) return headed;
  const free = under([]);
  const placed = ([candidates, layout]: [Candidate[], Layout]): Row[] =>
    candidates
      .flatMap((candidate) => (candidate.isKnown ? rowsOf(candidate, layout).slice(0, 1) : []))
      .filter(({ doubts }) => !doubts.length);
  // Without the headings, a lone earlier result would pass for a current one.
  if (columns.some(({ role }) => role === 'previous')) return headed;
  return placed(free).length > placed(headed).length ? free : headed;
}

/** "Insufficient" also names a band of vitamin D, and a ratio that does not apply is not awaited. */
function isAwaited({ name, line, pieces }: Candidate, isInNotes: boolean): boolean {
  const [test = ''] = name?.text.split(':') ?? [];
  if (/\b(not applicable|n a|no (aplica|procede))\b/.test(plain(textOf(line))))
    return isKnownName(test) && !/ratio|\/|calc|ldl|gfr|relaci/i.test(test);
  if (pieces.some(isAmount) && NO_VALUE.test(plain(line.cells[0]?.text ?? ''))) return false;
  if (!test) return !isInNotes && !pieces.some(isAmount) && textOf(line).split(' ').length <= 6;
  return isKnownName(test) || ((!isInNotes || line.cells.length === 2) && !labelOf(test));
}

/** Joins names that wrap over several lines, and returns the lines that it used, each with its row. */
function joinNames(candidates: Candidate[], found: Row[][], cards: Map<Line, Row[]>): Map<Candidate, Row> {
  const taken = new Map<Candidate, Row>();
  const free = (at: number): Candidate | undefined => {
    const candidate = candidates[at];
    const isOwnRow = candidate?.pieces.some(
      ({ kind, text }) => NO_VALUE.test(plain(text)) || (candidate.isKnown && (kind === 'unit' || kind === 'number')),
    );
    return candidate && !found[at]?.length && !taken.has(candidate) && !isOwnRow ? candidate : undefined;
  };
  let parent: Cell | undefined;
  for (const [at, [row, twin]] of found.entries()) {
    if (!row || cards.has(row.line) || (!row.name && row.value.kind !== 'number' && !row.isInColumn)) continue;
    for (const part of joinWrappedName(row, free(at - 1), free(at + 1), candidates[at + 2]?.line)) taken.set(part, row);
    parent = underParent(row, parent);
    if (twin) twin.name = row.name;
  }
  for (const [at, rows] of found.entries()) {
    for (const row of rows) {
      if (!cards.has(row.line) && mayContinue(row, free(at + 1), candidates[at + 2]?.line)) {
        row.doubts.push({ field: 'test_name', reason: 'The name may continue on the next line' });
      }
    }
  }
  return taken;
}

/** Adds a further line to a range that is listed by sex, age or category below its first line. */
function continueRange(row: Row, candidate: Candidate, above: Line | undefined, isOwnName: boolean): boolean {
  const { line, name, pieces } = candidate;
  const [first] = row.ranges;
  if (!first || !above || line.middle - above.middle > 2.3 * line.height) return false;
  const cells = line.cells.filter(
    (cell) => gapBetween(cell, first.cell) < 0 && cell.left > first.cell.left - 8 * line.height,
  );
  const isOtherName =
    name && !isOwnName && !cells.some(({ left }) => left === name.left) && !/^\(|^m[eé]t|^menet/i.test(name.text);
  if (isOtherName || row.ranges.length > MAX_RANGE_LINES || !cells.some(({ text }) => /\d/.test(text))) return false;
  if (pieces.some((piece) => piece.kind === 'number' && gapBetween(piece, row.value) < 0)) return false;
  row.rangeText = `${row.rangeText ?? ''}; ${joinText(cells)}`;
  row.ranges.push(...pieces.filter((piece) => isLimit(piece) && cells.includes(piece.cell)));
  return true;
}
