import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import { linkSitesOf } from '#fhir';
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

/** By reference, whom each resource is about. */
type Owners = Map<string, string[]>;

/** A resource that names no Patient may be stored before what it refers to. It gains that one's residents on arrival. */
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
    await this.spread(
      changes.filter((one) => this.isArrival(one)),
      written,
      () => true,
    );
    // What is open to all wards must not stay so when the Device that it belongs to is given to a resident.
    const gainers = changes.filter((one) => hasGained(one) && !this.isArrival(one));
    await this.spread(gainers, written, (type) => !needsResident(type));
  }

  private async spread(
    sources: Attributed[],
    written: ReadonlySet<string>,
    takes: (type: string) => boolean,
  ): Promise<void> {
    let owners: Owners = new Map(sources.map((one) => [one.reference, one.residents]));
    const isHeir = (reference: string): boolean => takes(typeOf(reference)) && !written.has(reference);
    // A resource is taken up again only if it has gained a resident, so a cycle ends.
    while (owners.size > 0) owners = await this.passOn(owners, isHeir);
  }

  /** A limited caller must not gain a resource by creating what it refers to, so theirs leave it out of their reach. */
  private isArrival({ request: { type, method }, resource, previous, isFresh, residents }: Attributed): boolean {
    const isNew = resource !== undefined && !isLive(previous) && !isFresh;
    return isNew && type !== 'Patient' && residents.length > 0 && this.rights.mayEverywhere(type, PERMISSIONS[method]);
  }

  private async passOn(owners: Owners, isHeir: (reference: string) => boolean): Promise<Owners> {
    const referrers = (await this.personal.referrersOf([...owners.keys()]))
      .map(({ reference }) => reference)
      .filter(isHeir);
    const gained: Owners = new Map();
    for (const part of chunks([...new Set(referrers)], BATCH)) {
      const heirs = (await this.record.findAll(part)).filter((row) => this.nextOf(row, owners));
      if (heirs.length === 0) continue;
      const references = heirs.map(({ reference }) => reference);
      await this.rules.lock(references);
      const versions = (await this.record.findAll(references)).flatMap((row) => this.nextOf(row, owners) ?? []);
      await this.record.write(versions);
      for (const { row } of versions) gained.set(row.reference, residentsOf(row));
    }
    return gained;
  }

  private nextOf(previous: StoredResource, owners: Owners): NewVersion | undefined {
    if (!isLive(previous)) return undefined;
    const { reference, is_read_only: isReadOnly } = previous;
    const resource = resourceOf(previous);
    const references = this.versioning.referencesOf(linkSitesOf(resource));
    if (this.versioning.residentsIn(reference, references).length > 0) return undefined;
    const held = residentsOf(previous);
    const residents = [...new Set([...held, ...[...references.keys()].flatMap((to) => owners.get(to) ?? [])])];
    if (residents.length === held.length) return undefined;
    return this.versioning.next({ reference, method: 'PUT', previous, resource, references, residents, isReadOnly });
  }
}

function hasGained({ request, previous, isFresh, residents }: Attributed): boolean {
  const held = isLive(previous) ? residentsOf(previous) : [];
  return !isFresh && request.type !== 'Patient' && residents.some((id) => !held.includes(id));
}
