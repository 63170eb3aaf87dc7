import { isDeepStrictEqual } from 'node:util';
import { append } from '../append.js';
import type { ItemDto, SectionDto } from '../instrument/definition.dto.js';
import type { Instrument } from '../instrument/instrument.js';
import type { Proposal } from './proposal.js';

/** Sections may ask the same questions about different times, as the columns of MDS section GG do. */
export class Columns {
  private readonly begun: Set<SectionDto | undefined>;
  private readonly byCode = new Map<string, ItemDto[]>();

  /** @param answered The items whose sections count as begun. */
  constructor(
    private readonly instrument: Instrument,
    answered: string[],
    private readonly isFirstOfStay: boolean,
  ) {
    this.begun = new Set(answered.map((item) => instrument.sectionOf(item)));
    for (const item of instrument.items.values()) {
      if (!item.loinc || (item.prefill?.from ?? 'observation') !== 'observation' || item.prefill?.ticked_by) continue;
      append(this.byCode, item.loinc, item);
    }
  }

  /** Whether the item may be filled at all. Once a column is begun, only the begun columns are filled. */
  isOpen(item: ItemDto): boolean {
    if (this.isBegun(item)) return true;
    const { only_if_begun, window } = this.instrument.prefillOf(item);
    const sharing = this.sharing(item);
    const isPast = window === 'start_of_stay' && !this.isFirstOfStay && sharing.length > 1;
    return !only_if_begun && !isPast && !sharing.some((one) => this.isBegun(one));
  }

  /** If no column is begun, the first with proposals is filled. Other columns' extra proposals are only shown. */
  choose(proposals: Proposal[]): Proposal[] {
    const byItem = new Map(proposals.map((proposal) => [proposal.item, proposal]));
    const usable = proposals.filter(({ code }) => code !== null);
    const proposed = new Set(usable.map(({ item }) => this.instrument.sectionOf(item)));
    return proposals.flatMap((proposal) => {
      const item = this.instrument.items.get(proposal.item);
      if (!item || this.isBegun(item)) return proposal;
      const first = this.sharing(item).find(({ id }) => proposed.has(this.instrument.sectionOf(id)));
      const section = first && this.instrument.sectionOf(first.id);
      if (!section || section === this.instrument.sectionOf(item.id)) return proposal;
      if (isDeepStrictEqual(byItem.get(first.id)?.resources, proposal.resources)) return [];
      return { ...proposal, doubt: `Section ${section.id} is filled in its place.`, isAlternative: true };
    });
  }

  private sharing(item: ItemDto): ItemDto[] {
    const sharing = this.byCode.get(item.loinc ?? '');
    return sharing?.includes(item) ? sharing : [];
  }

  private isBegun({ id }: ItemDto): boolean {
    return this.begun.has(this.instrument.sectionOf(id));
  }
}
