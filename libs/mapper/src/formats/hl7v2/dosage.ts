import type { JsonObject } from '#fhir';
import { conversion, ConversionError } from '../../engine/conversion.js';
import { decimalIn } from '../../engine/values.js';
import { codeIn, conceptIn, periodOf, wordsOf } from './datatypes.js';
import type { Field } from './field.js';
import type { Order } from './groups.js';
import { quantityOf } from './result-values.js';
import type { Segment } from './segment.js';

const PERIOD_UNITS: Record<string, string> = { S: 's', M: 'min', H: 'h', D: 'd', W: 'wk', L: 'mo' };
const daily = (frequency: number, when?: string): JsonObject => ({
  frequency,
  period: 1,
  periodUnit: 'd',
  when: [when],
});

/** Table 0335, besides its patterns with a number in them. */
const REPEATS = new Map<string, JsonObject>([
  ['QD', daily(1)],
  ['DAILY', daily(1)],
  ['BID', daily(2)],
  ['TID', daily(3)],
  ['QID', daily(4)],
  ['QAM', daily(1, 'MORN')],
  ['QPM', daily(1, 'EVE')],
  ['QHS', daily(1, 'HS')],
  ['QOD', { frequency: 1, period: 2, periodUnit: 'd' }],
  ['ONCE', { count: 1 }],
]);

/** A TQ1 segment, or the TQ field of older versions. */
interface Schedule {
  quantity?: Field;
  patterns: string[];
  times?: string;
  duration?: string;
  start?: Field;
  end?: Field;
  priority?: string;
  condition?: string;
  text?: string;
}

export const amountText = (amount: Field | undefined, unit: Field | undefined): string | undefined =>
  amount && `${amount.Value} ${unit?.text() ?? unit?.text(2) ?? ''}`.trim();

/** Returns the details that a Dosage has no element for. A dose of one tablet means nothing without its strength. */
function detailsOf({ RXO, RXE }: Order): JsonObject[] {
  const total = RXE?.field(19);
  const details = {
    Strength: RXE ? amountText(RXE.field(25), RXE.field(26)) : amountText(RXO?.field(18), RXO?.field(19)),
    Form: wordsOf(RXE ? RXE.field(6) : RXO?.field(5)),
    'Given per': (RXE ? RXE.field(22) : RXO?.field(17))?.Value,
    'Total daily dose': amountText(total?.part(1), total?.part(2)),
    Dispensing: wordsOf(RXE?.field(21)),
    'For the pharmacy': wordsOf(RXO?.field(6)),
  };
  return Object.entries(details).flatMap(([name, text]) => (text ? { text: `${name}: ${text}` } : []));
}

function scheduleOfSegment(TQ1: Segment): Schedule {
  const duration = TQ1.field(6);
  return {
    quantity: TQ1.field(2),
    patterns: TQ1.field(3)?.Repeats.flatMap((one) => one.part(1)?.text(1) ?? one.part(1)?.text(2) ?? []) ?? [],
    times: TQ1.field(4)?.Lines.replaceAll('\n', ', '),
    duration: duration && [duration.text(1), duration.part(2)?.text(1)].join(' '),
    start: TQ1.field(7),
    end: TQ1.field(8),
    priority: TQ1.field(9)?.text(),
    condition: TQ1.field(10)?.Lines,
    text: TQ1.field(11)?.Lines,
  };
}

function scheduleOfField(field: Field): Schedule {
  return {
    quantity: field.part(1),
    patterns: field.part(2)?.text(1)?.split(/\s+/) ?? [],
    times: field.part(2)?.text(2),
    duration: field.text(3),
    start: field.part(4),
    end: field.part(5),
    priority: field.text(6),
    condition: field.text(7),
    text: field.text(8),
  };
}

export function repeatOf(pattern: string): JsonObject | undefined {
  const code = pattern.toUpperCase().replace(/^PRN/, '');
  const [, period, unit = ''] = /^Q([1-9]\d{0,3})([SMHDWL])$/.exec(code) ?? [];
  if (period) return { frequency: 1, period: Number(period), periodUnit: PERIOD_UNITS[unit] };
  return /^[5-9]ID$/.test(code) ? daily(Number(code[0])) : REPEATS.get(code);
}

/** Returns `doseQuantity` or `doseRange`, or else the amount as `text`, since a dose must never be dropped. */
export function doseOf(low: Field | undefined, high: Field | undefined, unit: Field | undefined): JsonObject {
  if (!low && !high) return {};
  const [from, to] = [low, high].map((field) => field && decimalIn(field.Value.trim()));
  if (from !== undefined && (!high || Number(to) === Number(from))) return { doseQuantity: quantityOf(from, unit) };
  if (to !== undefined && (!low || Number(from) < Number(to)))
    return { doseRange: { low: from === undefined ? undefined : quantityOf(from, unit), high: quantityOf(to, unit) } };
  conversion().warn(`${(low ?? high)?.place} could not be read as a dose, and was kept as text.`);
  return { text: `${[low, high].flatMap((field) => field?.Value ?? []).join(' - ')} ${unit?.text() ?? ''}`.trim() };
}

/** The pharmacy's encoding of an order (RXE) takes precedence over the prescriber's request (RXO). */
export function dosagesOf(order: Order): JsonObject[] {
  const { ORC, RXO, RXE, timings, routes } = order;
  const { text: amount, ...dose } = RXE
    ? doseOf(RXE.field(3), RXE.field(4), RXE.field(5))
    : doseOf(RXO?.field(2), RXO?.field(3), RXO?.field(4));
  const rate = RXE ? [RXE.field(23), RXE.field(24)] : [RXO?.field(21), RXO?.field(22)];
  const { doseQuantity: rateQuantity, text: rateText } = doseOf(rate[0], undefined, rate[1]);
  const instructions = wordsOf(RXE?.field(7) ?? RXO?.field(7));
  const fields = (RXE?.field(1) ?? ORC?.field(7))?.Repeats ?? [];
  const schedules = timings.length > 0 ? timings.map(scheduleOfSegment) : fields.map(scheduleOfField);
  const [route] = routes.map(routeIn);
  const alternatives = routes.slice(1).map((RXR) => ({ text: `Or by the route ${wordsOf(RXR.field(1))}` }));
  return (schedules.length > 0 ? schedules : [{ patterns: [] }]).map((schedule: Schedule, index) => {
    const { quantity, patterns, times, duration, start, end, priority, condition, text } = schedule;
    const isAsNeeded = [...patterns, priority].some((code) => /^PRN/i.test(code ?? ''));
    const [repeat, another] = patterns.map(repeatOf).filter((one) => one !== undefined);
    const count = [quantity?.text(1), quantity?.part(2)?.text(1) ?? quantity?.text(2)].join(' ').trim();
    return {
      sequence: schedules.length > 1 ? index + 1 : undefined,
      text: [amount, rateText, instructions, text].filter(Boolean).join('; '),
      additionalInstruction: [
        { text: count && count !== '1' ? `Quantity: ${count}` : undefined },
        { text: times && `Times: ${times}` },
        { text: duration && `Duration: ${duration}` },
        { text: condition },
        ...alternatives,
        ...detailsOf(order),
      ],
      timing: {
        repeat: { boundsPeriod: periodOf(start, end), ...(another ? {} : repeat) },
        code: { text: patterns.join(' ') },
      },
      asNeededBoolean: isAsNeeded || undefined,
      ...route,
      doseAndRate: [{ ...dose, rateQuantity }],
    };
  });
}

export function routeIn(RXR: Segment): JsonObject {
  const concept = (number: number, table: string): JsonObject | undefined => {
    const field = RXR.field(number);
    return field && conceptIn(field, table);
  };
  return { site: concept(2, '0163'), route: concept(1, '0162'), method: concept(4, '0165') };
}

/** A reason for refusal with no status is a refusal, and a status that is not in table 0322 is not taken for a dose. */
export function givenStatusIn(RXA: Segment): string {
  if (RXA.field(21)?.text() === 'D') return 'entered-in-error';
  const code = RXA.field(20)?.text();
  if (!code) return RXA.field(18) ? 'not-done' : 'completed';
  const status = codeIn('givenStatus', code);
  if (!status) throw new ConversionError('input', 'RXA-20 must be CP, PA, RE or NA.');
  return status;
}
