import type { FieldError } from '#platform';
import { bandOf, type Input, isValue, scaleNamed, type Score, SKIPPED } from '#scales';
import { conditionsOf, type Facts, isMet, itemsIn } from '../../instrument/conditions.js';
import type { BindingDto, ItemDto, RuleDto, SectionDto } from '../../instrument/definition.dto.js';
import type { Instrument } from '../../instrument/instrument.js';
import { amountOf, answersIn } from '../../instrument/item-values.js';
import type { ScaleResultDto } from '../results.dto.js';

/** What an item may hold, given the answers before it. */
interface Constraint {
  allow: string[];
  because(): string;
  implies: string | undefined;
}

/** A form's answers, read against its instrument's rules in one pass. */
export class Evaluation implements Facts {
  /** Items that nobody answered, but whose answer follows from others. */
  readonly implied: Record<string, string> = {};
  readonly missing: string[] = [];
  readonly conflicts: FieldError[] = [];
  /** Optional sections that were not begun. */
  readonly leftOut: string[] = [];
  private readonly effective = new Map<string, string>();
  /** Maps each item that cannot be trusted to the item in conflict: itself, or one that its rules test. */
  private readonly contradicted = new Map<string, string>();

  /** @param results The scores as they were fixed on completion. */
  constructor(
    readonly instrument: Instrument,
    private readonly given: ReadonlyMap<string, string>,
    private results: Record<string, ScaleResultDto> | null = null,
  ) {
    for (const section of instrument.definition.sections) this.readSection(section);
    for (const pair of instrument.exclusiveSections) this.requireOneOf(pair);
    for (const edit of instrument.definition.edits ?? []) {
      if (isMet(edit, this)) this.conflict(edit.item, [this.codeOf(edit.item) ?? SKIPPED], edit.message);
    }
  }

  get obstacles(): FieldError[] {
    return [
      ...this.conflicts,
      ...this.missing.map((item) => ({ field: `answers.${item}`, message: 'is not answered' })),
    ];
  }

  scales(): Record<string, ScaleResultDto> {
    return (this.results ??= Object.fromEntries(this.bindings().map((one) => [one.scale, this.result(one)])));
  }

  /** The answer given or implied. */
  codeOf(item: string): string | undefined {
    return this.effective.get(item);
  }

  codesIn(id: string): string[] {
    const item = this.instrument.items.get(id);
    const code = this.codeOf(id);
    return item && code !== undefined ? answersIn(item, code) : [];
  }

  amountIn(id: string): number | undefined {
    const item = this.instrument.items.get(id);
    return item && amountOf(item, this.codeOf(id));
  }

  /** A measurement is worked out anew, as the stored value may have been rounded across a flag's limit. */
  valueOf(scale: string): number | undefined {
    const measured = scaleNamed(scale).unit && this.bindings().find((one) => one.scale === scale);
    return (measured ? this.score(measured) : this.scales()[scale])?.value ?? undefined;
  }

  leastOf(scale: string): number | undefined {
    return this.scales()[scale]?.at_least;
  }

  /** Neither of two exclusive sections can be scored while both have values. */
  private requireOneOf(sections: SectionDto[]): void {
    const [others = [], own = []] = sections.map(({ items }) => items.filter(({ id }) => isValue(this.codeOf(id))));
    const [other] = others;
    const [first] = own;
    if (!other || !first) return;
    const names = sections.map(({ id }) => id).join(' or ');
    this.conflict(first.id, [], `must not be answered with ${other.id}: fill either section ${names}`);
    for (const { id } of [...others, ...own]) this.contradicted.set(id, first.id);
  }

  private readSection({ id, optional, items }: SectionDto): void {
    const isBegun = !optional || items.some((item) => (this.given.get(item.id) ?? SKIPPED) !== SKIPPED);
    for (const item of items) this.read(item, isBegun);
    if (!isBegun && items.some((item) => !this.effective.has(item.id))) this.leftOut.push(id);
  }

  private read({ id, optional }: ItemDto, isBegun: boolean): void {
    if (this.contradicted.size > 0) this.inheritDoubt(id);
    const total = this.instrument.totalIn(id);
    const constraint = this.ruleFor(id) ?? (total && this.totalFor(total));
    // MDS systems send a skip for each item of a section that they do not use.
    const given = isBegun ? this.given.get(id) : undefined;
    const code = given ?? constraint?.implies;
    if (code === undefined) {
      if (isBegun && !optional && !total) this.missing.push(id);
      return;
    }
    this.effective.set(id, code);
    if (given === undefined) this.implied[id] = code;
    else if (constraint && !constraint.allow.includes(code)) {
      const allowed = constraint.allow.map(spell).join(' or ');
      this.conflict(id, [code, ...constraint.allow], `must be ${allowed} because ${constraint.because()}`);
    } else if (!constraint && code === SKIPPED && !optional) {
      this.conflict(id, [code], 'is skipped, but no rule skips it');
    }
  }

  /** A dash where a skip belongs, or the reverse, changes no score. */
  private conflict(item: string, codes: string[], message: string): void {
    this.conflicts.push({ field: `answers.${item}`, message });
    if (codes.some(isValue)) this.contradicted.set(item, item);
  }

  private inheritDoubt(item: string): void {
    const [cause] = this.instrument
      .rulesFor(item)
      .flatMap((rule) => gatesOf(rule).flatMap((gate) => this.contradicted.get(gate) ?? []));
    if (cause) this.contradicted.set(item, cause);
  }

  private ruleFor(item: string): Constraint | undefined {
    const rule = this.instrument.rulesFor(item).find((one) => isMet(one, this));
    if (!rule) return undefined;
    const { allow } = rule;
    const state = (gate: string): string => `${gate} is ${this.codeOf(gate) ?? 'not answered'}`;
    return {
      allow,
      because: () => gatesOf(rule).map(state).join(' and '),
      implies: rule.implies ?? (allow.length === 1 || !allow.some(isValue) ? allow[0] : undefined),
    };
  }

  private totalFor(binding: BindingDto): Constraint | undefined {
    const { value, totals = value === null ? undefined : [String(value)] } = this.score(binding);
    return totals && { allow: totals, because: () => 'that is what its items give', implies: totals[0] };
  }

  /** Picks one binding for each scale: of alternatives, such as the columns of MDS section GG, the first with answers. */
  private bindings(): BindingDto[] {
    const rank = ({ inputs }: BindingDto): number =>
      Math.max(...Object.values(inputs).map((item) => (isValue(this.codeOf(item)) ? 2 : Number(this.given.has(item)))));
    const best = new Map<string, BindingDto>();
    for (const binding of this.instrument.definition.scales ?? []) {
      const rival = best.get(binding.scale);
      if (!rival || rank(binding) > rank(rival)) best.set(binding.scale, binding);
    }
    return [...best.values()];
  }

  private score({ scale, inputs, recode, total }: BindingDto): Score {
    const contradicted = [...new Set(Object.values(inputs).flatMap((item) => this.contradicted.get(item) ?? []))];
    if (contradicted.length > 0) {
      // Either the answer or the item that its rule tests is wrong, and a score would be a guess at which.
      return { value: null, reason: `In conflict with other answers: ${contradicted.join(', ')}.` };
    }
    const bound = Object.entries(inputs).map(([name, item]): [string, Input] => {
      const code = this.codeOf(item);
      return [
        name,
        { item, code: code && (recode?.[name]?.[code] ?? code), unit: this.instrument.items.get(item)?.unit },
      ];
    });
    return scaleNamed(scale).score(Object.fromEntries(bound), total && this.given.get(total));
  }

  private result(binding: BindingDto): ScaleResultDto {
    const scale = scaleNamed(binding.scale);
    const score = this.score(binding);
    return {
      value: score.value,
      range: { min: scale.min, max: scale.max },
      band: score.value === null ? null : bandOf(scale, score.value),
      rule: score.value === null ? null : score.rule,
      reason: score.value === null ? score.reason : null,
      ...(score.at_least !== undefined && { at_least: score.at_least }),
      ...(score.partial && { partial: true }),
      inputs: Object.fromEntries(Object.values(binding.inputs).map((item) => [item, this.codeOf(item) ?? null])),
    };
  }
}

const gatesOf = (rule: RuleDto): string[] => itemsIn(conditionsOf(rule));

function spell(code: string): string {
  return code === SKIPPED ? `skipped (${SKIPPED})` : code;
}
