import { amountIn, isJsonObject, objectsIn } from '#fhir';
import { addDays, daysBetween } from '#platform';
import { compareWeights, isValue, OLDEST_COMPARED_DAYS } from '#scales';
import type { Answers } from '../assessment/assessment.entity.js';
import type { ItemDto } from '../instrument/definition.dto.js';
import { knownCodeIn, valueText } from '../instrument/fhir-values.js';
import type { Instrument } from '../instrument/instrument.js';
import { amountOf, codeFor, codesOfItem, roundedFor } from '../instrument/item-values.js';
import type { Reading } from './readings.js';

export interface Proposal {
  item: string;
  /** Null if the record has something that the item cannot take. */
  code: string | null;
  resources: string[];
  explanation: string;
}

const MEASURED = {
  height: ['8302-2', '3137-7', '8306-3', '8308-9'],
  weight: ['29463-7', '3141-9'],
  weight_loss: [],
};

/** For a form that asks about weight loss, but not for the weight. */
const WEIGHT: ItemDto = {
  ...{ id: 'weight', text: 'Weight', type: 'decimal', min: 0.2, max: 700, decimals: 2, unit: 'kg' },
  look_back_days: 30,
  prefill: { from: 'weight' },
};

/** What a resident's record says to the items of one assessment. */
export class Proposer {
  private readonly items: ItemDto[];
  private readonly weight: ItemDto;

  constructor(
    private readonly instrument: Instrument,
    private readonly referenceDate: string,
    /** Those that a person or a client gave. */
    private readonly answers: Answers,
  ) {
    const all = [...instrument.items.values()];
    const isBegun = ({ id }: ItemDto): boolean =>
      instrument.sectionOf(id)?.items.some((one) => one.id in answers) ?? false;
    // The columns of MDS section GG share their codes, and only one of them is in use.
    const byCode = new Map<string | undefined, ItemDto>();
    for (const item of all) {
      const rival = byCode.get(item.loinc);
      if (item.loinc && (!rival || (!isBegun(rival) && isBegun(item)))) byCode.set(item.loinc, item);
    }
    const hasSource = (item: ItemDto): boolean =>
      item.loinc && !item.prefill ? byCode.get(item.loinc) === item : Boolean(item.prefill ?? item.other_loinc?.length);
    this.items = all.filter((item) => hasSource(item) && !item.no_prefill && !instrument.totalIn(item.id));
    this.weight = all.find(({ prefill }) => prefill?.from === 'weight') ?? WEIGHT;
  }

  /** The LOINC codes to look for, and from which day. */
  get wanted(): { codes: string[]; from: string } {
    const comparesWeights = this.items.some(({ prefill }) => prefill?.from === 'weight_loss');
    const items = [...this.items, ...(comparesWeights ? [this.weight] : [])];
    const oldestWeight = addDays(this.firstDay(this.weight), comparesWeights ? -OLDEST_COMPARED_DAYS : 0);
    const [from = oldestWeight] = [oldestWeight, ...items.map((item) => this.firstDay(item))].sort();
    return { codes: [...new Set(items.flatMap(codesFor))], from };
  }

  /** In the order of the form. */
  propose(readings: Reading[]): Proposal[] {
    return this.items.flatMap((item) => {
      const direct = this.latest(item, readings);
      const computed = this.weightLoss(item, readings);
      // Someone's "no" may be older than the weight that shows the loss.
      const overrules = direct?.code === item.prefill?.no && computed?.code === item.prefill?.yes;
      return (direct?.code && !overrules ? direct : (computed ?? direct)) ?? [];
    });
  }

  private firstDay(item: ItemDto): string {
    return addDays(this.referenceDate, 1 - this.instrument.lookBackDays(item));
  }

  private within(item: ItemDto, readings: Reading[], first = this.firstDay(item)): Reading[] {
    const codes = codesFor(item);
    return readings.filter(
      (one) => one.from >= first && one.day <= this.referenceDate && one.codes.some((code) => codes.includes(code)),
    );
  }

  private latest(item: ItemDto, readings: Reading[]): Proposal | undefined {
    const candidates = this.within(item, readings);
    const index = candidates.findIndex((reading) => codeIn(item, reading) !== undefined);
    const reading = candidates[Math.max(0, index)];
    if (!reading) return undefined;
    const passedOver = candidates.slice(0, Math.min(5, Math.max(0, index))).map(({ resource }) => resource);
    const explanation = [
      `${describe(reading)} on ${reading.day}${index < 0 ? ' is not a value that the item takes' : ''}.`,
      ...(passedOver.length > 0 ? [`Newer, but not a value that the item takes: ${passedOver.join(', ')}.`] : []),
    ];
    return {
      item: item.id,
      code: codeIn(item, reading) ?? null,
      resources: [reading.resource],
      explanation: explanation.join(' '),
    };
  }

  private weightLoss({ id, prefill }: ItemDto, readings: Reading[]): Proposal | undefined {
    if (prefill?.from !== 'weight_loss') return undefined;
    const { weight: item, referenceDate } = this;
    const weighed = (first?: string): { weight: number; day: string; resource?: string }[] =>
      this.within(item, readings, first).flatMap((reading) => {
        const weight = amountOf(item, codeIn(item, reading));
        return weight === undefined ? [] : { weight, day: reading.day, resource: reading.resource };
      });
    const [recorded] = weighed();
    const entered = amountOf(item, this.answers[item.id]?.code);
    const current =
      entered === undefined || entered === recorded?.weight ? recorded : { weight: entered, day: referenceDate };
    if (!current) return undefined;

    const earlier = weighed('').map((one) => ({ ...one, daysBefore: daysBetween(one.day, current.day) }));
    const comparisons = compareWeights(current.weight, earlier);
    if (comparisons.length === 0) return undefined;
    const findings = comparisons.map(
      ({ days, percent, earlier, isLoss }) =>
        `Closest to ${days} days before: ${earlier.weight} on ${earlier.day}, so ${isLoss === false ? 'no' : 'a'} loss of ${percent}%` +
        (isLoss === null ? ', but perhaps before the period.' : '.'),
    );
    const isLoss = comparisons.some((comparison) => comparison.isLoss);
    const isInDoubt = comparisons.some((comparison) => comparison.isLoss === null);
    return {
      item: id,
      code: (isLoss ? prefill.yes : isInDoubt ? null : prefill.no) ?? null,
      resources: [
        ...new Set([current, ...comparisons.map((one) => one.earlier)].flatMap(({ resource }) => resource ?? [])),
      ],
      explanation: [
        `${current.weight} ${item.unit} on ${current.day}.`,
        ...findings,
        ...(isLoss ? ['The record does not say whether it was intended.'] : []),
      ].join(' '),
    };
  }
}

function codesFor({ loinc, other_loinc = [], prefill }: ItemDto): string[] {
  return [...(loinc ? [loinc] : []), ...other_loinc, ...(prefill ? MEASURED[prefill.from] : [])];
}

function codeIn(item: ItemDto, reading: Reading): string | undefined {
  const text = textIn(item, reading);
  const code = text === undefined ? undefined : codeFor(item, text);
  return isValue(code) ? code : undefined;
}

/** The number of an answer in a system that the item does not name means nothing. A measurement must have a unit. */
function textIn(item: ItemDto, { type, value }: Reading): string | undefined {
  if (type === 'CodeableConcept' && isJsonObject(value)) {
    const codings = objectsIn(value.coding);
    const words = [value.text, ...codings.map(({ display }) => display)].map((text) => String(text).toLowerCase());
    return [
      ...codings.map((coding) => knownCodeIn(item, coding)),
      codesOfItem(item).find(({ label }) => words.includes(label.toLowerCase()))?.code,
      ...codings.map((coding) => (coding.system === undefined ? valueText(item, 'Coding', coding) : undefined)),
    ].find((text) => text !== undefined && codeFor(item, text) !== undefined);
  }
  if (item.unit) {
    const amount = type === 'Quantity' && isJsonObject(value) ? amountIn(item.unit, value) : undefined;
    return amount === undefined ? undefined : String(roundedFor(item, amount));
  }
  return valueText(item, type, value);
}

function describe({ value }: Reading): string {
  if (!isJsonObject(value)) return String(value);
  const [coding] = objectsIn(value.coding);
  const parts = [
    value.comparator,
    value.value,
    value.unit ?? value.code,
    value.text ?? coding?.display ?? coding?.code,
  ];
  return (
    parts
      .filter((part) => part !== undefined)
      .map(String)
      .join(' ') || 'The value'
  );
}
