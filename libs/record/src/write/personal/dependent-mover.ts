import { Injectable } from '@nestjs/common';
import type { Resource } from '#fhir';
import { needsResident } from '../../search/rights/rights.js';
import { PastVersion, type StoredResource, type Version } from '../../store/record.entity.js';
import { RecordRepository } from '../../store/record.repository.js';
import { Versioning } from '../../store/versioning.js';
import { isLive, residentsOf, resourceOf, sameResidents, typeOf } from '../../store/versions.js';
import { WriteRules } from '../../store/write-rules.js';
import { LinkedFiles } from '../../store/linked-files.js';
import { PersonalRepository } from '../../store/personal.repository.js';

/** These types move with what they refer to. Other resources keep the residents that they were written with. */
const PARTS = ['Binary', 'Provenance'];

export interface MovedVersion {
  row: StoredResource;
  previous: Version | undefined;
}

/** When a resource moves to another resident, this moves its files and Provenances too. */
@Injectable()
export class DependentMover {
  constructor(
    private readonly files: LinkedFiles,
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
  ) {}

  /**
   * Call this after the versions are written. A version whose residents did not change costs no query.
   * @param written The transaction's own resources, which are not moved.
   */
  async follow(versions: MovedVersion[], written: ReadonlySet<string> = new Set()): Promise<void> {
    const waiting = [...versions];
    // A resource moves once, so a cycle ends.
    const moved = new Set<string>();
    const isFree = (reference: string): boolean => !written.has(reference) && !moved.has(reference);
    for (const { row, previous } of waiting) {
      if (!isLive(row) || !isLive(previous) || !needsResident(row.type)) continue;
      if (sameResidents(residentsOf(row), residentsOf(previous))) continue;
      const keep = (next: MovedVersion | undefined): void => {
        if (next) moved.add(next.row.reference);
        if (next) waiting.push(next);
      };
      for (const { reference } of await this.personal.referrersOf([row.reference]))
        if (isFree(reference) && follows(typeOf(reference), previous))
          keep(await this.moveDependent(reference, row, previous));
      const held = new Set(this.files.of(previous));
      for (const file of this.files.of(row))
        if (isFree(file) && held.has(file)) keep(await this.moveFile(file, row, previous));
    }
  }

  /** A dependent names no Patient, and inherits its residents from what it refers to. */
  private async moveDependent(reference: string, source: Version, before: Version): Promise<MovedVersion | undefined> {
    const dependent = await this.locked(reference);
    // A limited caller must not gain what was never their resident's.
    if (!dependent || !residentsOf(before).every((id) => residentsOf(dependent).includes(id))) return undefined;
    const resource = resourceOf(dependent);
    const references = this.versioning.referencesIn(resource);
    if (this.versioning.residentsIn(reference, references).length > 0) return undefined;
    // A reference to one version is about what that version said.
    if (before.residents !== '' && references.get(source.reference)?.text.includes('/_history/')) return undefined;
    const kept = residentsOf(dependent).filter((id) => !residentsOf(before).includes(id));
    const inherited = [...(await this.record.existing([...references.keys()])).values()].flatMap(residentsOf);
    return this.move(dependent, resource, [...new Set([...kept, ...inherited])]);
  }

  /** A file that names the former resident in its `securityContext` goes with the last of their resources that used it. */
  private async moveFile(reference: string, carrier: Version, before: Version): Promise<MovedVersion | undefined> {
    const file = await this.locked(reference);
    const former = residentsOf(before);
    if (!file || former.length === 0 || !sameResidents(residentsOf(file), former)) return undefined;
    if (await this.files.findUser(reference, (user) => sameResidents(residentsOf(user), former))) return undefined;
    const references = [...this.versioning.referencesIn(resourceOf(carrier)).keys()];
    const [patient, another] = references.filter((to) => typeOf(to) === 'Patient');
    const securityContext = { reference: patient && !another ? patient : carrier.reference };
    return this.move(file, { ...resourceOf(file), securityContext }, residentsOf(carrier));
  }

  /** Earlier versions hold the same file, so they go too. */
  private async move(
    previous: StoredResource,
    resource: Resource,
    residents: string[],
  ): Promise<MovedVersion | undefined> {
    if (sameResidents(residents, residentsOf(previous))) return undefined;
    const version = this.versioning.revise(previous, resource, residents);
    await this.record.write([version]);
    const past = await this.personal.pastOwners(previous.resource_key);
    const moving = past.filter((one) => one.residents === previous.residents);
    await this.personal.attribute(PastVersion, moving, residents);
    return version;
  }

  private async locked(reference: string): Promise<StoredResource | undefined> {
    await this.rules.lock([reference]);
    const row = await this.record.find(reference);
    return isLive(row) ? row : undefined;
  }
}

/** Any dependent gains the residents of a resource that had none. */
const follows = (type: string, before: Version): boolean =>
  PARTS.includes(type) || (before.residents === '' && type !== 'Patient' && needsResident(type));
