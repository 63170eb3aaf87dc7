import { pipeline, Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { stringify } from 'csv-stringify';
import { fieldsOf } from '#http';
import { AuditEventDto, EXPORT_TYPES } from './audit-event.dto.js';
import { joinWords } from './word-list.js';

type Events = AsyncIterable<AuditEventDto>;

export function exportFile(events: Events, mediaType: string): StreamableFile {
  const isCsv = mediaType === EXPORT_TYPES.csv;
  return new StreamableFile(isCsv ? asCsv(events) : Readable.from(asLines(events), { objectMode: false }), {
    type: `${mediaType}; charset=utf-8`,
    disposition: `attachment; filename="audit-events.${isCsv ? 'csv' : 'ndjson'}"`,
  });
}

function asCsv(events: Events): Readable {
  const csv = stringify({
    header: true,
    columns: [...fieldsOf(AuditEventDto).keys()].filter((column) => column !== '_links'),
    // Excel needs the byte-order mark to read UTF-8, and would run a cell that starts like a formula.
    bom: true,
    escape_formulas: true,
    record_delimiter: 'windows',
    // Excel splits on semicolons in many locales, and a cell begun inside unquoted text would escape the guard above.
    quoted_match: /[;\t\r\n]/,
    cast: { object: (list) => joinWords(Object.values(list).map(String)) },
  });
  // A failure destroys `csv`, which aborts the download so that it cannot be mistaken for complete.
  return pipeline(Readable.from(events), csv, () => undefined);
}

async function* asLines(events: Events): AsyncIterable<string> {
  for await (const { _links, ...event } of events) yield `${JSON.stringify(event)}\n`;
}
