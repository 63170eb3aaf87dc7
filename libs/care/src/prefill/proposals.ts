import { addDays } from '#platform';
import { OLDEST_COMPARED_DAYS } from '#scales';
import type { Answers } from '../assessment/assessment.entity.js';
import type { ItemDto } from '../instrument/definition.dto.js';
import type { Instrument } from '../instrument/instrument.js';
import { amountOf, isMeasurement } from '../instrument/item-values.js';
import type { Columns } from './columns.js';
import { Combiner } from './combine.js';
import { FLAGGED, Severity } from './severity.js';
import { MEASUREMENTS } from './measurements.js';
import type { LeftOutDto } from './prefill.dto.js';
import type { Proposal } from './proposal.js';
import { codedFor, type CodedReading, sourceCodesOf } from './reading-codes.js';
import type { LeftOut, Readings } from './readings.js';
import { proposeWeightLoss, type Weighing } from './weight-loss.js';
import { type Milestones, type Window, windowOf } from './windows.js';

/** This item stands in when a form asks about weight loss, but not for the weight. */
const WEIGHT: ItemDto = {
  id: 'weight',
  text: 'Weight',
  type: 'decimal',
  min: 0.2,
  max: 700,
  decimals: 2,
  unit: 'kg',
  look_back_days: 30,
  prefill: { from: 'weight' },
};

const MAX_LEFT_OUT_PER_ITEM = 20;

/** Proposes answers to the items of one assessment from the resident's record. */
export class Proposer {
  private readonly items: ItemDto[];
  private readonly weight: ItemDto;

  constructor(
    private readonly instrument: Instrument,
    private readonly milestones: Milestones,
    private readonly columns: Columns,
    /** The answers that a person or a client gave. */
    private readonly answers: Answers,
  ) {
    const all = [...instrument.items.values()];
    const hasSource = (item: ItemDto): boolean => isWeightLoss(item) || sourceCodesOf(item).length > 0;
    this.items = all.filter(
      (item) => hasSource(item) && !item.no_prefill && !instrument.totalIn(item.id) && columns.isOpen(item),
    );
    this.weight = all.find(({ prefill }) => prefill?.from === 'weight') ?? WEIGHT;
  }

  /** The LOINC codes to look for, and from which day. Earlier heights and weights show whether a later one is sound. */
  get wanted(): { codes: string[]; from: string } {
    const items = [...this.items, ...(this.items.some(isWeightLoss) ? [this.weight] : [])];
    const codes = new Set(items.flatMap(sourceCodesOf));
    const measured = Object.values(MEASUREMENTS).flatMap((one) =>
      one.codes.some((code) => codes.has(code)) ? one.codes : [],
    );
    const firstDays = items.map((item) => this.windowOf(item).first);
    if (measured.length > 0) firstDays.push(this.weightHistory.first);
    const [from = this.milestones.referenceDate] = firstDays.sort();
    return { codes: [...new Set([...codes, ...measured])], from };
  }

  /** Returns proposals in the order of the form. */
  propose(readings: Readings): Proposal[] {
    const proposals = this.items.flatMap((item) => {
      const recorded = this.recorded(item, readings);
      const proposal = isWeightLoss(item) ? this.weightLoss(item, readings, recorded) : recorded;
      return proposal ? { ...proposal, doubt: proposal.doubt ?? this.doubtFromLeftOut(item, proposal, readings) } : [];
    });
    return this.columns.choose(proposals);
  }

  /** Returns the unused readings in the order of the form, and for each item the newest first. */
  leftOut(readings: Readings): LeftOutDto[] {
    return this.items.flatMap((item) =>
      this.leftOutOf(item, readings)
        .slice(0, MAX_LEFT_OUT_PER_ITEM)
        .map(({ resource, text, reason }) => ({ item: item.id, resource, value: text, reason })),
    );
  }

  private leftOutOf(item: ItemDto, readings: Readings): (LeftOut & CodedReading)[] {
    return codedFor(item, readings.leftOut(sourceCodesOf(item), this.windowOf(item)));
  }

  /** A fall with no date is not applied, but neither is a "no fall" beside it. */
  private doubtFromLeftOut(item: ItemDto, { code }: Proposal, readings: Readings): string | undefined {
    if (code === null || isMeasurement(item)) return undefined;
    const severity = new Severity(item, this.instrument);
    if (severity.of(code) >= FLAGGED) return undefined;
    const graver = this.leftOutOf(item, readings).find(
      (one) => one.code !== undefined && severity.of(one.code) > severity.of(code),
    );
    return graver && `${graver.text} in ${graver.resource} is graver, and was left out. ${graver.reason}`;
  }

  private get weightHistory(): Window {
    const { first, last } = this.windowOf(this.weight);
    return { first: addDays(first, -OLDEST_COMPARED_DAYS), last };
  }

  private windowOf(item: ItemDto): Window {
    return windowOf(item, this.instrument, this.milestones);
  }

  private within(item: ItemDto, readings: Readings, window = this.windowOf(item)): CodedReading[] {
    return codedFor(item, readings.coded(sourceCodesOf(item), window));
  }

  private recorded(item: ItemDto, readings: Readings): Proposal | undefined {
    const found = this.within(item, readings);
    if (found.length === 0) return undefined;
    const { combine, window } = this.instrument.prefillOf(item);
    const severity = new Severity(item, this.instrument);
    const proposal = new Combiner(item, combine, severity).propose(found);
    if (!proposal?.code) return proposal;
    if (severity.isDenial(proposal.code)) {
      const doubt = 'An urgent question is asked anew, and never denied from the record.';
      return { ...proposal, doubt, deniesSince: this.windowOf(item).first };
    }
    if (proposal.doubt || window !== 'since_last_assessment') return proposal;

    // A "no fall" of two months ago says nothing about the weeks since.
    const recent = addDays(this.milestones.referenceDate, 1 - this.instrument.lookBackDays(item));
    const isFinding = severity.likely(proposal.code) > 0;
    const isRecent = found.some(({ day, code }) => day >= recent && code === proposal.code);
    return isFinding || isRecent ? proposal : { ...proposal, doubt: 'It says nothing about the days since.' };
  }

  private weightLoss(item: ItemDto, readings: Readings, recorded: Proposal | undefined): Proposal | undefined {
    const { weight } = this;
    const weighed = (window?: Window): Weighing[] =>
      this.within(weight, readings, window).flatMap(({ code, day, resource, doubt }) => {
        const amount = amountOf(weight, code);
        return amount === undefined ? [] : { weight: amount, day, resource, doubt };
      });
    const inWindow = weighed();
    const entered = amountOf(weight, this.answers[weight.id]?.code);
    // A person who confirms the proposed weight does not move it to another day.
    const source = [inWindow[0], inWindow.find(({ doubt }) => !doubt)].find((one) => one?.weight === entered);
    const day = source?.day ?? this.milestones.referenceDate;
    const current = entered === undefined ? inWindow : [{ weight: entered, day, resource: source?.resource }];
    const computed = proposeWeightLoss(item, { current, all: weighed(this.weightHistory), unit: weight.unit });

    const no = item.prefill?.no;
    if (!computed || !recorded) return computed ?? recorded;
    if (recorded.code === null) return computed.code === no ? recorded : computed;
    // Someone's "no" may be older than the weight that shows the loss.
    if (recorded.code !== no || computed.code === no) return recorded;
    const denials = this.within(item, readings)
      .filter(({ code }) => code === no)
      .slice(0, 1);
    const disagreeing = denials.map((one) => ({ resource: one.resource, day: one.day, value: one.text, code: no }));
    return { ...computed, disagreeing };
  }
}

const isWeightLoss = ({ prefill }: ItemDto): boolean => prefill?.from === 'weight_loss';
