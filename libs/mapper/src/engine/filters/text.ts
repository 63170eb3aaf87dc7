import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { decodeText } from '#text';
import { escapeHtml } from '../output/html-writer.js';
import { Escaped, type Filters, isNil, numberOf, textOf } from '../values.js';

const MAX_UNZIPPED = 32 * 1024 * 1024;

const escapedHtml = (value: unknown): unknown => new Escaped('html', textOf(value), escapeHtml(textOf(value)));

export const TEXT_FILTERS: Filters = {
  char_at: (value, index) => textOf(value)[numberOf(index)],
  contains: (value, part) => !isNil(value) && textOf(value).includes(textOf(part)),
  escape_special_chars: (value) =>
    isNil(value) ? undefined : new Escaped('json', textOf(value), textOf(value).replace(/[\\"]/g, '\\$&')),
  unescape_special_chars: (value) => (isNil(value) ? undefined : textOf(value).replace(/\\([\\"])/g, '$1')),
  match: (value, pattern) =>
    textOf(value) ? [...textOf(value).matchAll(new RegExp(textOf(pattern), 'g'))].map(([all]) => all) : [],
  escape: escapedHtml,
  xml_escape: escapedHtml,
  to_double: (value) => (textOf(value).trim() ? numberOf(value) : undefined),
  base64_encode: (value) => Buffer.from(textOf(value)).toString('base64'),
  base64_decode: (value) => decodeText(Buffer.from(textOf(value), 'base64')),
  sha1_hash: (value) => createHash('sha1').update(textOf(value)).digest('hex'),
  gzip: (value) => gzipSync(textOf(value)).toString('base64'),
  gunzip_base64_string: (value) =>
    decodeText(gunzipSync(Buffer.from(textOf(value), 'base64'), { maxOutputLength: MAX_UNZIPPED })),
};
