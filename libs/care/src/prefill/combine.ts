import type { ItemDto, PrefillRuleDto } from '../instrument/definition.dto.js';
import { answersIn, codeFor, isMeasurement } from '../instrument/item-values.js';
import { FLAGGED, type Severity, URGENT } from './severity.js';
import type { Proposal } from './proposal.js';
import type { CodedReading } from './reading-codes.js';

/** A proposal names at most this many readings that agree, and as many that do not. */
const MAX_NAMED = 20;
const MAX_EXPLAINED = 3;

type Usable = CodedReading & { code: string };

const isUsable = (reading: CodedReading): reading is Usable => reading.code !== undefined;

/** In a tie, the first reading wins. */
function highest(readings: Usable[], rank: (code: string) => number): Usable {
  return readings.reduce((best, one) => (rank(one.code) > rank(best.code) ? one : best));
}

/** Makes one proposal of an item's readings, which come newest first. */
export class Combiner {
  constructor(
    private readonly item: ItemDto,
    private readonly way: PrefillRuleDto['combine'],
    private readonly severity: Severity,
  ) {}

  propose(readings: CodedReading[]): Proposal | undefined {
    const [newest] = readings;
    if (!newest) return undefined;
    const usable = readings.filter(isUsable);
    if (usable.length === 0) {
      const explanation = `${newest.text} on ${newest.day} is not a value that the item takes.`;
      const disagreeing = this.listed(readings.slice(1));
      return { item: this.item.id, code: null, resources: [newest.resource], explanation, disagreeing };
    }

    const chosen = this.choose(usable);
    const joined = this.joinsCodes ? usable.filter((one) => one.isPreliminary === chosen.isPreliminary) : [chosen];
    const code = codeFor(this.item, joined.map((one) => one.code).join(' ')) ?? chosen.code;
    const agrees = (one: CodedReading): boolean =>
      isUsable(one) && answersIn(this.item, one.code).every((part) => answersIn(this.item, code).includes(part));
    const sources = this.takesLatest ? [chosen] : [chosen, ...usable.filter(agrees)];
    const disagreeing = this.listed(readings.filter((one) => !agrees(one)));
    const others = disagreeing.slice(0, MAX_EXPLAINED).map((one) => `${one.value} on ${one.day} (${one.resource})`);
    return {
      item: this.item.id,
      code,
      resources: [...new Set(sources.map(({ resource }) => resource))].slice(0, MAX_NAMED),
      explanation: `${chosen.text} on ${chosen.day}.${others.length > 0 ? ` The record also has ${others.join(', ')}.` : ''}`,
      disagreeing,
      doubt: this.doubtAbout(chosen, readings),
    };
  }

  /** Without a rule, the latest reading wins only for items whose answers have no order of severity. */
  private get takesLatest(): boolean {
    const { type } = this.item;
    return this.way ? this.way === 'latest' : isMeasurement(this.item) || type === 'text' || type === 'date';
  }

  private get joinsCodes(): boolean {
    return Boolean(this.item.repeats) && !this.takesLatest && this.way !== 'usual';
  }

  /** A final reading beats a preliminary one, unless that would hide something more severe. */
  private choose(readings: Usable[]): Usable {
    const finals = readings.filter(({ isPreliminary }) => !isPreliminary);
    const ofAll = this.pick(readings);
    if (finals.length === 0) return ofAll;
    const ofFinals = this.pick(finals);
    const final = this.severity.of(ofFinals.code);
    const any = this.severity.of(ofAll.code);
    const isHidden = any >= URGENT ? final < URGENT : any > final && final < FLAGGED;
    return isHidden ? ofAll : ofFinals;
  }

  private pick(readings: Usable[]): Usable {
    const { severity } = this;
    const gravest = highest(readings, (code) => severity.of(code));
    if (severity.of(gravest.code) >= (this.way ? URGENT : FLAGGED)) return gravest;
    const findings = readings.filter(({ code }) => severity.of(code) >= 0);
    const [latest] = findings;
    if (!latest) return gravest;
    if (this.takesLatest) {
      const atOnce = findings.filter(({ time }) => time === latest.time);
      return highest(atOnce, (code) => severity.of(code));
    }
    if (this.way !== 'usual') return highest(findings, (code) => severity.likely(code));

    const counts = new Map<string, number>();
    for (const { code } of findings) counts.set(code, (counts.get(code) ?? 0) + 1);
    const most = Math.max(...counts.values());
    const commonest = findings.filter(({ code }) => counts.get(code) === most);
    return highest(commonest, (code) => severity.of(code));
  }

  private doubtAbout(chosen: Usable, readings: CodedReading[]): string | undefined {
    const { severity } = this;
    if (chosen.doubt) return chosen.doubt;
    if (isMeasurement(this.item) || severity.of(chosen.code) >= FLAGGED) return undefined;

    const rivals = this.takesLatest ? readings.filter(({ time }) => time >= chosen.time) : readings;
    if (!rivals.every(isUsable)) return 'A value that the item does not take may be graver.';
    if (severity.gravest || this.takesLatest || this.joinsCodes) return undefined;
    const differ = rivals.some(({ code }) => code !== chosen.code && severity.of(code) >= 0);
    return differ ? 'The readings disagree, and the instrument does not say how to combine them.' : undefined;
  }

  /** The most severe readings come first, so that a long list cannot cut them off. */
  private listed(readings: CodedReading[]): Proposal['disagreeing'] {
    const rank = ({ code }: CodedReading): number => (code === undefined ? 0 : this.severity.of(code));
    return readings
      .toSorted((a, b) => rank(b) - rank(a))
      .slice(0, MAX_NAMED)
      .map(({ resource, day, text, code = null }) => ({ resource, day, value: text, code }));
  }
}
