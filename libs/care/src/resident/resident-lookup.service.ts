import { Injectable } from '@nestjs/common';
import { Settings } from '#platform';
import { FormerHolders } from '#record';
import type { Identifier, Resident } from './resident.entity.js';
import { ResidentRepository } from './resident.repository.js';

/** Finds residents in all organizations, with no limits. A replaced national identifier is kept only in the Patient. */
@Injectable()
export class ResidentLookupService {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly former: FormerHolders,
    private readonly settings: Settings,
  ) {}

  async holderOf(nni: string): Promise<string | undefined> {
    return (await this.residents.holderOfNni(nni)) ?? (await this.formerHoldersOf([nni])).get(nni);
  }

  formerHoldersOf(nnis: string[]): Promise<Map<string, string>> {
    return this.former.of(this.settings.nniSystem, nnis);
  }

  /** Finds residents by any of these numbers. Their `identifiers` include their national ones, old and current. */
  async holdersOf(numbers: Identifier[]): Promise<Resident[]> {
    const system = this.settings.nniSystem;
    const former = [
      ...(await this.formerHoldersOf(numbers.flatMap((one) => (one.system === system ? one.value : [])))),
    ];
    const found = [
      ...(await this.residents.withAnyOf(numbers, system)),
      ...(await this.residents.findAll(former.map(([, id]) => id))),
    ];
    return [...new Map(found.map((one) => [one.id, one])).values()].map((resident) => {
      const nnis = [resident.nni ?? [], former.flatMap(([value, id]) => (id === resident.id ? value : []))].flat();
      return { ...resident, identifiers: [...resident.identifiers, ...nnis.map((value) => ({ system, value }))] };
    });
  }

  /** Maps each id to the resident who remains after any merges. Deleted residents are left out. */
  async survivorsOf(ids: string[]): Promise<Map<string, Resident>> {
    const survivors = new Map<string, Resident>();
    for (const resident of await this.residents.findAll([...new Set(ids)])) {
      const survivor = await this.residents.survivorOf(resident);
      if (survivor.deleted_at === null) survivors.set(resident.id, survivor);
    }
    return survivors;
  }

  async isMergedInto(id: string, survivorId: string): Promise<boolean> {
    return (await this.residents.findEvenIfDeleted(id))?.merged_into === survivorId;
  }
}
