import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import { PersonalRepository } from '../store/personal.repository.js';
import { needsResident, Rights } from '../search/rights/rights.js';
import type { StoredResource } from '../store/record.entity.js';
import { type NewVersion, RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { isLive, residentsOf, resourceOf, typeOf } from '../store/versions.js';
import type { Attributed } from './attribution.js';
import { PERMISSIONS } from './write-request.js';
import { WriteRules } from '../store/write-rules.js';

const BATCH = 50;

/** The residents of each resource, by reference. */
type Owners = Map<string, string[]>;

/** A resource with no Patient may be stored before its target. It inherits the target's residents when that arrives. */
@Injectable()
export class LateAttribution {
  constructor(
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
    private readonly rights: Rights,
  ) {}

  /** @param written The transaction's own resources, which `Attribution` has dealt with. */
  async follow(changes: Attributed[], written: ReadonlySet<string>): Promise<void> {
    const arrivals = changes.filter((one) => this.isArrival(one));
    await this.spread(arrivals, written, () => true);
    // A resource that is open to all wards must close when its Device is given to a resident.
    const gainers = changes.filter((one) => hasGained(one) && !this.isArrival(one));
    await this.spread(gainers, written, (type) => !needsResident(type));
  }

  private async spread(
    sources: Attributed[],
    written: ReadonlySet<string>,
    takes: (type: string) => boolean,
  ): Promise<void> {
    let owners: Owners = new Map(sources.map((one) => [one.reference, one.residents]));
    const isDependent = (reference: string): boolean => takes(typeOf(reference)) && !written.has(reference);
    // A resource is taken up again only if it has gained a resident, so a cycle ends.
    while (owners.size > 0) owners = await this.passOn(owners, isDependent);
  }

  /** A limited caller must not gain a resource by creating its target, so only unlimited callers' writes count. */
  private isArrival({ request: { type, method }, resource, previous, isFresh, residents }: Attributed): boolean {
    const isNew = resource !== undefined && !isLive(previous) && !isFresh;
    return isNew && type !== 'Patient' && residents.length > 0 && this.rights.mayEverywhere(type, PERMISSIONS[method]);
  }

  private async passOn(owners: Owners, isDependent: (reference: string) => boolean): Promise<Owners> {
    const referrers = (await this.personal.referrersOf([...owners.keys()]))
      .map(({ reference }) => reference)
      .filter(isDependent);
    const gained: Owners = new Map();
    for (const part of chunks([...new Set(referrers)], BATCH)) {
      const dependents = (await this.record.findAll(part)).filter((row) => this.nextOf(row, owners));
      if (dependents.length === 0) continue;
      const references = dependents.map(({ reference }) => reference);
      await this.rules.lock(references);
      const versions = (await this.record.findAll(references)).flatMap((row) => this.nextOf(row, owners) ?? []);
      await this.record.write(versions);
      for (const { row } of versions) gained.set(row.reference, residentsOf(row));
    }
    return gained;
  }

  private nextOf(previous: StoredResource, owners: Owners): NewVersion | undefined {
    if (!isLive(previous)) return undefined;

    const resource = resourceOf(previous);
    const references = this.versioning.referencesIn(resource);
    if (this.versioning.residentsIn(previous.reference, references).length > 0) return undefined;
    const held = residentsOf(previous);
    const residents = [...new Set([...held, ...[...references.keys()].flatMap((to) => owners.get(to) ?? [])])];
    return residents.length === held.length ? undefined : this.versioning.revise(previous, resource, residents);
  }
}

function hasGained({ request, previous, isFresh, residents }: Attributed): boolean {
  const held = isLive(previous) ? residentsOf(previous) : [];
  return !isFresh && request.type !== 'Patient' && residents.some((id) => !held.includes(id));
}
