import { append } from '../append.js';
import { conditionsOf, itemsIn } from './conditions.js';
import type {
  BindingDto,
  FlagDefinitionDto,
  InstrumentDefinition,
  ItemDto,
  PrefillRuleDto,
  RuleDto,
  SectionDto,
} from './definition.dto.js';

/** The canonical URL is not the server's address, which may change while responses keep naming the instrument. */
export const OWN_URL = 'urn:rai-api:instrument:';

const USUAL_LOOK_BACK_DAYS = 7;

/** One version of an instrument, indexed for checking answers. */
export class Instrument {
  /** The items by id, in the order of the form. */
  readonly items = new Map<string, ItemDto>();
  /** Pairs of sections of which only one may be filled. */
  readonly exclusiveSections: [SectionDto, SectionDto][] = [];
  private readonly sectionsByItem = new Map<string, SectionDto>();
  private readonly rulesByItem = new Map<string, RuleDto[]>();
  private readonly flagsByItem = new Map<string, FlagDefinitionDto[]>();
  private readonly totals = new Map<string | undefined, BindingDto>();

  constructor(
    readonly definition: InstrumentDefinition,
    readonly version: number,
  ) {
    for (const section of definition.sections) {
      const other = definition.sections.find(({ id }) => id === section.instead_of);
      if (other) this.exclusiveSections.push([other, section]);
      for (const item of section.items) {
        this.items.set(item.id, item);
        this.sectionsByItem.set(item.id, section);
      }
    }
    for (const rule of definition.rules ?? []) for (const item of rule.items) append(this.rulesByItem, item, rule);
    for (const flag of definition.flags ?? [])
      for (const item of itemsIn(flag.criteria.flatMap(conditionsOf))) append(this.flagsByItem, item, flag);
    for (const binding of definition.scales ?? []) this.totals.set(binding.total, binding);
  }

  get id(): string {
    return this.definition.id;
  }

  get url(): string {
    return this.definition.url ?? OWN_URL + this.id;
  }

  get edition(): string {
    return this.definition.edition ?? String(this.version);
  }

  get canonical(): string {
    return `${this.url}|${this.edition.replace(/\s/g, encodeURIComponent)}`;
  }

  /** Null for a form that does not count as the periodic assessment. */
  get reassessDays(): number | null {
    return this.definition.reassess_days ?? null;
  }

  sectionOf(item: string): SectionDto | undefined {
    return this.sectionsByItem.get(item);
  }

  rulesFor(item: string): readonly RuleDto[] {
    return this.rulesByItem.get(item) ?? [];
  }

  /** The scale whose total the item holds. */
  totalIn(item: string): BindingDto | undefined {
    return this.totals.get(item);
  }

  /** The flags whose criteria name the item. */
  flagsTesting(item: string): readonly FlagDefinitionDto[] {
    return this.flagsByItem.get(item) ?? [];
  }

  /** Returns the item's prefill rule, with its section's rule as the default. */
  prefillOf({ id, prefill }: ItemDto): PrefillRuleDto {
    return { ...this.sectionOf(id)?.prefill, ...prefill };
  }

  lookBackDays({ id, look_back_days }: ItemDto): number {
    return look_back_days ?? this.sectionOf(id)?.look_back_days ?? USUAL_LOOK_BACK_DAYS;
  }
}
