import { SetupError } from '#platform';
import { clip, foldedKey } from '#text';
import type { LoincCode } from './code.entity.js';
import { isLoincCode } from './loinc-code.js';

/** The Top 2000 list spells its headings differently from Loinc.csv. */
const columnOf = (heading: string): string =>
  heading
    .trim()
    .toUpperCase()
    .replace('#', 'NUM')
    .replaceAll(' ', '_')
    .replace(/^UNITS$/, 'EXAMPLE_UCUM_UNITS');

/** Parses Loinc.csv, and keeps the laboratory terms that are in use. */
export async function loincRowsIn(text: string): Promise<LoincCode[]> {
  const { parse, CsvError } = await import('csv-parse/sync');
  const delimiter = /[,;\t]/.exec(text)?.[0] ?? ',';
  const rows = new Map<string, LoincCode>();
  const keep = (record: Record<string, string | undefined>, { lines }: { lines: number }): null => {
    const { LOINC_NUM: code, LONG_COMMON_NAME: display, CLASSTYPE = '1', STATUS = '' } = record;
    if (code === undefined || display === undefined)
      throw new SetupError('The first line must name the columns LOINC_NUM and LONG_COMMON_NAME, as in Loinc.csv.');
    if (![1, 2, 3, 4].includes(Number(CLASSTYPE))) throw new SetupError(`Line ${lines} has no CLASSTYPE from 1 to 4.`);
    if (Number(CLASSTYPE) !== 1 || ['DEPRECATED', 'DISCOURAGED'].includes(STATUS)) return null;
    if (!isLoincCode(code) || !display) throw new SetupError(`Line ${lines} has no valid code and name: ${code}`);
    const { COMPONENT = '', SYSTEM = '', EXAMPLE_UCUM_UNITS = '' } = record;
    rows.set(code, {
      code,
      display: clip(display, 300),
      display_key: foldedKey(display),
      component_key: foldedKey(COMPONENT),
      specimen: clip(SYSTEM, 100),
      units: clip(EXAMPLE_UCUM_UNITS, 200),
    });
    return null;
  };
  try {
    parse<Record<string, string | undefined>>(text, {
      delimiter,
      bom: true,
      trim: true,
      relax_quotes: true,
      record_delimiter: ['\r\n', '\n', '\r'],
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
      columns: (headings: string[]) => headings.map(columnOf),
      on_record: keep,
    });
  } catch (error) {
    throw error instanceof CsvError ? new SetupError(error.message) : error;
  }
  if (rows.size === 0) throw new SetupError('The file holds no laboratory term.');
  return [...rows.values()];
}
