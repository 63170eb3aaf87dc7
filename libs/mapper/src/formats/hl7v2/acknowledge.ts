import { DateTime } from 'luxon';
import { escape, USUAL_ENCODING } from './escapes.js';
import type { Message } from './message.js';

/** The error conditions of HL7 table 0357. */
const CONDITIONS = {
  100: 'Segment sequence error',
  102: 'Data type error',
  200: 'Unsupported message type',
  202: 'Unsupported processing id',
  206: 'Application record locked',
  207: 'Application internal error',
} as const;

export interface Acknowledgement {
  code: 'AA' | 'AE' | 'AR' | 'CA' | 'CE' | 'CR';
  /** The ACK's own control id. */
  id: string;
  condition?: keyof typeof CONDITIONS;
  reason?: string;
  warnings?: string[];
}

type AckResult = Omit<Acknowledgement, 'id'>;

export const isAcknowledgement = (message: Message | undefined): boolean => message?.type.startsWith('ACK_') ?? false;

/** Reads a condition of table 0155. Any other value is ignored, as it usually belongs to a neighbouring field. */
function conditionIn(message: Message | undefined, number: 15 | 16): string | undefined {
  return /^(AL|NE|ER|SU)$/.exec(message?.first('MSH')?.field(number)?.text()?.toUpperCase() ?? '')?.[0];
}

/** Returns the acknowledgements that MSH-15 and MSH-16 ask for, with the accept acknowledgement first. */
export function acksFor(message: Message | undefined, result: AckResult): AckResult[] {
  if (isAcknowledgement(message)) return [];
  const accept = conditionIn(message, 15) ?? 'NE';
  // The original mode is the same as NE and AL.
  const application = conditionIn(message, 16) ?? (accept === 'NE' ? 'AL' : 'NE');
  const asks = (condition: string, isGood: boolean): boolean =>
    condition === 'AL' || condition === (isGood ? 'SU' : 'ER');
  const { code } = result;
  const last = asks(application, code === 'AA') ? [result] : [];
  if (code === 'AR') return asks(accept, false) ? [{ ...result, code: 'CR' }] : last;
  // A bad message has been kept, but a success code must not be the last that its sender gets.
  if (code === 'AE' && last.length === 0) return asks(accept, false) ? [{ ...result, code: 'CE' }] : [];
  const committed: AckResult = last.length > 0 ? { code: 'CA' } : { ...result, code: 'CA' };
  return asks(accept, true) ? [committed, ...last] : last;
}

/** An ACK with the message's delimiters and version. */
export function acknowledge(
  message: Message | undefined,
  { code, id, condition = 207, reason, warnings = [] }: Acknowledgement,
): string {
  const header = message?.first('MSH');
  const isWhole = message && message.encoding.subcomponent !== '\0';
  const encoding = isWhole ? message.encoding : USUAL_ENCODING;
  const { field, component, repetition, subcomponent } = encoding;
  const text = (plain = ''): string => escape(plain, encoding);
  const echo = (number: number): string =>
    isWhole ? (header?.raw(number) ?? '') : text(header?.field(number)?.text());
  const version = header?.field(12)?.text() ?? '2.5.1';
  const isOld = /^2\.[0-4]/.test(version);
  const type = ['ACK', text(header?.field(9)?.text(2)), ...(/^2\.[0-3]$/.test(version) ? [] : ['ACK'])].join(component);
  const error = (number: number, name: string, severity: string, why: string): string[] =>
    isOld
      ? ['ERR', component.repeat(3) + [number, text(why), 'HL70357'].join(subcomponent)]
      : ['ERR', '', '', [number, name, 'HL70357'].join(component), severity, '', '', '', text(why)];
  const now = DateTime.utc().toFormat('yyyyMMddHHmmssZZZ');
  const delimiters = component + repetition + encoding.escape + subcomponent;
  // In enhanced mode, an ACK asks not to be acknowledged.
  const never = (conditionIn(message, 15) ?? conditionIn(message, 16)) ? 'NE' : '';
  const closing = ['', '', never, never, '', echo(18)];
  const segments = [
    [
      'MSH',
      delimiters,
      ...[5, 6, 3, 4].map(echo),
      now,
      '',
      type,
      id,
      echo(11) || 'P',
      text(version),
      ...closing.slice(0, closing.findLastIndex(Boolean) + 1),
    ],
    ['MSA', code, echo(10), ...((reason ?? warnings[0]) ? [text(reason ?? warnings[0])] : [])],
    ...(reason ? [error(condition, CONDITIONS[condition], 'E', reason)] : []),
    // Before version 2.5 an ERR has no severity, and would be taken for a failure.
    ...(isOld ? [] : warnings.slice(0, 10).map((warning) => error(0, 'Message accepted', 'W', warning))),
  ];
  return segments.map((fields) => `${fields.join(field)}\r`).join('');
}
