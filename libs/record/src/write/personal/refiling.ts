import { Injectable } from '@nestjs/common';
import { linkSitesOf, type Resource } from '#fhir';
import { needsResident } from '../../search/rights/rights.js';
import { PastVersion, type StoredResource, type Version } from '../../store/record.entity.js';
import { RecordRepository } from '../../store/record.repository.js';
import { type References, Versioning } from '../../store/versioning.js';
import { isLive, residentsOf, resourceOf, sameResidents, typeOf } from '../../store/versions.js';
import { WriteRules } from '../../store/write-rules.js';
import { LinkedFiles } from '../../store/linked-files.js';
import { PersonalRepository } from '../../store/personal.repository.js';

/** These are part of what they refer to. Any other resource keeps the residents that it had when it was written. */
const PARTS = ['Binary', 'Provenance'];

export interface Refiled {
  row: StoredResource;
  previous: Version | undefined;
}

/** When a resource is given to another resident, its files and its Provenances go with it. */
@Injectable()
export class Refiling {
  constructor(
    private readonly files: LinkedFiles,
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
  ) {}

  /**
   * Call it once the versions are written. Those whose residents are what they were cost no query.
   * @param written What the transaction writes itself, and so has said the last word on.
   */
  async follow(versions: Refiled[], written: ReadonlySet<string> = new Set()): Promise<void> {
    const waiting = [...versions];
    // A resource moves once, so a cycle ends.
    const moved = new Set<string>();
    const isFree = (reference: string): boolean => !written.has(reference) && !moved.has(reference);
    for (const { row, previous } of waiting) {
      if (!isLive(row) || !isLive(previous) || !needsResident(row.type)) continue;
      if (sameResidents(residentsOf(row), residentsOf(previous))) continue;
      const keep = (next: Refiled | undefined): void => {
        if (next) moved.add(next.row.reference);
        if (next) waiting.push(next);
      };
      for (const { reference } of await this.personal.referrersOf([row.reference]))
        if (isFree(reference) && follows(typeOf(reference), previous))
          keep(await this.moveHeir(reference, row, previous));
      const held = new Set(this.files.of(previous));
      for (const file of this.files.of(row))
        if (isFree(file) && held.has(file)) keep(await this.moveFile(file, row, previous));
    }
  }

  /** An heir names no Patient, and has its residents from what it refers to. */
  private async moveHeir(reference: string, source: Version, before: Version): Promise<Refiled | undefined> {
    const heir = await this.locked(reference);
    // A limited caller must not gain what was never their resident's.
    if (!heir || !residentsOf(before).every((id) => residentsOf(heir).includes(id))) return undefined;
    const resource = resourceOf(heir);
    const references = this.referencesOf(resource);
    if (this.versioning.residentsIn(reference, references).length > 0) return undefined;
    // A reference to one version is about what that version said.
    if (before.residents !== '' && references.get(source.reference)?.text.includes('/_history/')) return undefined;
    const kept = residentsOf(heir).filter((id) => !residentsOf(before).includes(id));
    const inherited = [...(await this.record.existing([...references.keys()])).values()].flatMap(residentsOf);
    return this.move(heir, resource, [...new Set([...kept, ...inherited])]);
  }

  /** A file that names the former resident in its `securityContext` goes with the last of their resources that used it. */
  private async moveFile(reference: string, carrier: Version, before: Version): Promise<Refiled | undefined> {
    const file = await this.locked(reference);
    const former = residentsOf(before);
    if (!file || former.length === 0 || !sameResidents(residentsOf(file), former)) return undefined;
    if (await this.files.findUser(reference, (user) => sameResidents(residentsOf(user), former))) return undefined;
    const [patient, another] = [...this.referencesOf(resourceOf(carrier)).keys()].filter(
      (to) => typeOf(to) === 'Patient',
    );
    const securityContext = { reference: patient && !another ? patient : carrier.reference };
    return this.move(file, { ...resourceOf(file), securityContext }, residentsOf(carrier));
  }

  /** Earlier versions hold the same file, so they go too. */
  private async move(previous: StoredResource, resource: Resource, residents: string[]): Promise<Refiled | undefined> {
    if (sameResidents(residents, residentsOf(previous))) return undefined;
    const { reference, resource_key, is_read_only: isReadOnly } = previous;
    const version = this.versioning.next({ reference, method: 'PUT', previous, resource, residents, isReadOnly });
    await this.record.write([version]);
    const past = await this.personal.pastOwners(resource_key);
    await this.personal.attribute(
      PastVersion,
      past.filter((one) => one.residents === previous.residents),
      residents,
    );
    return version;
  }

  private async locked(reference: string): Promise<StoredResource | undefined> {
    await this.rules.lock([reference]);
    const row = await this.record.find(reference);
    return isLive(row) ? row : undefined;
  }

  private referencesOf(resource: Resource): References {
    return this.versioning.referencesOf(linkSitesOf(resource));
  }
}

/** Any heir gains the residents of a resource that had none. */
const follows = (type: string, before: Version): boolean =>
  PARTS.includes(type) || (before.residents === '' && type !== 'Patient' && needsResident(type));
