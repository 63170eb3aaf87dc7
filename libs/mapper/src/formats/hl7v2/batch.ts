import { inputDecoder } from '../../engine/charset.js';
import { ConversionError } from '../../engine/conversion.js';

const MAX_MESSAGES = 1000;
/** UTF-8's byte-order mark, as Latin-1. */
const MARK = '\xef\xbb\xbf';

/** MLLP's framing, a UTF-8 byte-order mark before a header, and DOS's end of file, as Latin-1. */
// eslint-disable-next-line no-control-regex
const DEBRIS = /\x1c+|\x0b?\xef\xbb\xbf\x0b?(?=\s{0,9}(?:MSH|FHS|BHS))|\x0b(?=MSH|FHS|BHS)|\x1a$/g;
const BOUNDARY = /^[ \t]*(?=(?:MSH|FHS|BHS|BTS|FTS)(?:[^\w\s]|$))/m;

/**
 * The messages in a file or a batch. It splits bytes, as each message names its own charset. Those of a file that has a
 * byte-order mark or is UTF-16 come as UTF-8 with a mark each, so that they are read the same when they stand alone.
 */
export function splitMessages(bytes: Buffer, charset?: string): Buffer[] {
  const decoder = inputDecoder(bytes, charset);
  const narrow = decoder.encoding.startsWith('utf-16') ? Buffer.from(`\uFEFF${decoder.decode(bytes, true)}`) : bytes;
  const whole = narrow.toString('latin1');
  const mark = whole.startsWith(MARK) ? MARK : '';
  const text = whole.replace(DEBRIS, '\n');
  const messages: Buffer[] = [];
  let batchStart = 0;
  for (const part of text.split(BOUNDARY).filter((one) => one.trim())) {
    const [line = '', ...rest] = part.split(/[\r\n]+/, 2);
    if (!/^(FHS|BHS|BTS|FTS)/.test(part)) messages.push(Buffer.from(mark + part.trimStart(), 'latin1'));
    else if (rest.join('').trim()) throw new ConversionError('input', `${line.slice(0, 3)} must be followed by MSH.`);
    if (messages.length > MAX_MESSAGES)
      throw new ConversionError('limit', `A file may hold at most ${MAX_MESSAGES} messages. Split it.`);
    if (line.startsWith('BTS')) requireCount(line.split(line.charAt(3))[1]?.trim(), messages.length - batchStart);
    if (/^B[HT]S/.test(line)) batchStart = messages.length;
  }
  if (messages.length === 0) throw new ConversionError('input', 'The data holds no message.');
  return messages;
}

function requireCount(stated = '', found: number): void {
  if (/^\d{1,9}$/.test(stated) && Number(stated) !== found)
    throw new ConversionError(
      'input',
      `BTS-1 counts ${stated} messages, but the batch holds ${found}. It may be cut short.`,
    );
}
