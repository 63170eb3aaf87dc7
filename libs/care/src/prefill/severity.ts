import { DENIAL, questionForCode } from '../alert/findings/self-harm.js';
import { isMet } from '../instrument/conditions.js';
import type { ConditionDto, FlagDefinitionDto, ItemDto } from '../instrument/definition.dto.js';
import type { Instrument } from '../instrument/instrument.js';
import { amountOf, answersIn, codesOfItem, isFinding, isMeasurement } from '../instrument/item-values.js';
import { sourceCodesOf } from './reading-codes.js';

const NO_FINDING = -1;
export const FLAGGED = 2;
export const URGENT = 4;

/** Ranks the answers of one item by severity, as far as its instrument tells. */
export class Severity {
  /** The most severe end of the item's codes or range. Undefined if the instrument does not tell. */
  readonly gravest: 'first' | 'last' | undefined;
  private readonly flags: readonly FlagDefinitionDto[];
  private readonly isSelfHarm: boolean;
  /** The item's codes that are findings, or the ends of its range. */
  private readonly steps: string[];
  private readonly levels = new Map<string, number>();

  constructor(
    private readonly item: ItemDto,
    instrument: Instrument,
  ) {
    const { gravest, combine = 'latest' } = instrument.prefillOf(item);
    const listed = codesOfItem(item).filter(({ no_finding }) => !no_finding);
    this.flags = instrument.flagsTesting(item.id);
    // A self-harm item is urgent even in a form that has no flag for it.
    this.isSelfHarm = sourceCodesOf(item).some((code) => questionForCode(code) !== undefined);
    this.steps = item.min === undefined ? listed.map(({ code }) => code) : [item.min, item.max].map(String);

    const ends = [...this.steps.slice(0, 1), ...this.steps.slice(-1)];
    const [first = 0, last = 0] = ends.map((code) => this.level(code));
    const byFlags = first === last ? undefined : first > last ? 'first' : 'last';
    this.gravest = gravest ?? byFlags ?? (combine === 'latest' ? undefined : this.likelyGravest);
  }

  /** Ranks a finding from 0 to 1, and adds `FLAGGED` or `URGENT` if it raises a flag. */
  of(code: string): number {
    return this.towards(this.gravest, code);
  }

  /** Like `of`, but guesses the most severe end if the instrument does not tell. */
  likely(code: string): number {
    return this.towards(this.gravest ?? this.likelyGravest, code);
  }

  /** Whether the code answers an urgent question with anything but the urgent answer. A measurement denies nothing. */
  isDenial(code: string): boolean {
    const isUrgentItem = this.isSelfHarm || this.flags.some(({ urgent }) => urgent);
    return isUrgentItem && !isMeasurement(this.item) && this.level(code) < URGENT;
  }

  private get likelyGravest(): 'first' | 'last' {
    return codesOfItem(this.item)[0]?.label.toLowerCase() === 'yes' ? 'first' : 'last';
  }

  private towards(gravest: 'first' | 'last' | undefined, code: string): number {
    const level = this.level(code);
    if (level < URGENT && !isFinding(this.item, code)) return NO_FINDING;
    return level + (gravest ? this.share(gravest, code) : 0);
  }

  /** Only a denial is 0, so that the mildest degree of something still outranks "none". */
  private share(gravest: 'first' | 'last', code: string): number {
    const { min, max = 0 } = this.item;
    const span = min === undefined ? this.steps.length - 1 : max - min;
    const fromFirst = min === undefined ? this.steps.indexOf(code) : (amountOf(this.item, code) ?? min) - min;
    const fromMildest = gravest === 'last' ? fromFirst : span - fromFirst;
    return fromMildest === 0 && this.saysNo(code) ? 0 : Math.min(1, (fromMildest + 1) / (span + 1));
  }

  private level(code: string): number {
    const level = this.levels.get(code) ?? this.levelOf(code);
    this.levels.set(code, level);
    return level;
  }

  private levelOf(code: string): number {
    const raised = this.flags.filter((flag) => this.helpsToRaise(flag, code));
    const isDisclosure = this.isSelfHarm && isFinding(this.item, code) && !this.saysNo(code);
    if (isDisclosure || raised.some(({ urgent }) => urgent)) return URGENT;
    return raised.length > 0 ? FLAGGED : 0;
  }

  private saysNo(code: string): boolean {
    const { label = '', loinc = [] } = codesOfItem(this.item).find((one) => one.code === code) ?? {};
    return [code, label, ...loinc].some((text) => text === '0' || DENIAL.test(text));
  }

  /** Whether the answer does its part in a criterion, whatever the other items hold. */
  private helpsToRaise({ criteria }: FlagDefinitionDto, code: string): boolean {
    const own = (conditions: ConditionDto[] = []): ConditionDto[] =>
      conditions.filter(({ item }) => item === this.item.id);
    const alone = {
      codesIn: () => answersIn(this.item, code),
      amountIn: (id: string) => (id === this.item.id ? amountOf(this.item, code) : undefined),
      valueOf: () => undefined,
      leastOf: () => undefined,
    };
    return criteria
      .map(({ when, unless }) => ({ when: own(when), unless: own(unless) }))
      .some((part) => part.when.length + part.unless.length > 0 && isMet(part, alone));
  }
}
