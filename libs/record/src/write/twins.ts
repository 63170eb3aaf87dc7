import { Injectable } from '@nestjs/common';
import { localReference, parseFhirJson, type Resource, stringifyFhirJson, validateResource } from '#fhir';
import { Conflict, refuseIfDependedOn } from '#platform';
import { Refusal } from '../outcome.js';
import { Catalogue } from '../store/catalogue/catalogue.js';
import type { StoredResource } from '../store/record.entity.js';
import { RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { idOf, isLive, resourceOf, typeOf } from '../store/versions.js';
import { changedElements } from './change.js';
import { WriteBarrier } from './write-barrier.js';
import { type TwinOwner, type TypeRules, type Watcher, WriteRules } from '../store/write-rules.js';

export type Twin = Resource & { id: string };

const MAX_COUNTED = 1000;

/** Keeps the FHIR twins of care modules' rows, in the same transaction. The modules have already checked the change. */
@Injectable()
export class Twins {
  constructor(
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
    private readonly barrier: WriteBarrier,
    private readonly catalogue: Catalogue,
  ) {}

  /** Registers the rules of a type. A second registration for the type stops the start-up. */
  register(type: string, rules: TypeRules): void {
    this.rules.register(type, rules);
  }

  /** Registers a module's read-only twins of a type that others may use too. Each is validated before it is stored. */
  registerOwner(type: string, owner: TwinOwner): void {
    this.rules.registerOwner(type, owner);
  }

  watch(types: readonly string[], watcher: Watcher): void {
    this.rules.watchers.push({ types, watcher });
  }

  /** Keeps deletions, merges and erasures out until the transaction ends. It comes before any other lock. */
  prepareToRefer(): Promise<void> {
    return this.rules.lockReferences('shared');
  }

  /** Locks several twins at once, because locks taken one by one can deadlock. */
  lock(references: string[]): Promise<void> {
    return this.rules.lock(references);
  }

  /** Creates twins with newly generated ids. */
  create(...resources: Twin[]): Promise<void> {
    return this.write(resources.map((resource) => ({ resource, previous: undefined })));
  }

  /** Creates or replaces read-only twins, unless they are unchanged. The caller holds its own row's lock. */
  async put(...resources: Twin[]): Promise<void> {
    if (resources.length === 0) return;
    const stored = new Map((await this.record.findAll(resources.map(referenceOf))).map((row) => [row.reference, row]));
    const taken = [...stored.values()].find((row) => isLive(row) && !row.is_read_only);
    if (taken) throw new Conflict(`${taken.reference} was stored over FHIR, and its id is needed. Delete it first.`);
    const changes = resources
      .map((resource) => ({ resource, previous: stored.get(referenceOf(resource)) }))
      .filter(
        ({ resource, previous }) => !previous || changedElements({ previous, resource: asStored(resource) }).length > 0,
      );
    await this.rules.lock(changes.flatMap(({ previous }) => previous?.reference ?? []));
    await this.write(changes);
  }

  /**
   * @param change Gets the twin as it is, so that it can keep what `/v2` does not show. Undefined deletes it.
   * @param isReadOnly Overrides the type's default.
   */
  async update(
    type: string,
    id: string,
    change: (twin: Resource) => Resource | undefined,
    isReadOnly?: boolean,
  ): Promise<void> {
    const reference = `${type}/${id}`;
    await this.rules.lock([reference]);
    const previous = await this.record.find(reference);
    if (!isLive(previous)) throw new Error(`A ${type} has lost its twin.`);
    const resource = change(resourceOf(previous));
    if (resource) this.check(resource, previous);
    const method = resource ? 'PUT' : 'DELETE';
    isReadOnly ??= this.isReadOnly(reference);
    await this.barrier.holdForTwins();
    await this.record.write([this.versioning.next({ reference, method, previous, resource, isReadOnly })]);
  }

  /** A twin as it is, or as it was in an earlier version. */
  async read(type: string, id: string, version?: number): Promise<Resource> {
    const current = await this.record.find(`${type}/${id}`);
    const row =
      current && version && version < current.version
        ? await this.record.findPast(current.resource_key, version)
        : current;
    if (!isLive(row)) throw new Error(`A ${type} has lost its twin.`);
    return resourceOf(row);
  }

  /** Call it before taking any other lock. */
  prepareToDelete(): Promise<void> {
    return this.rules.lockReferences('exclusive');
  }

  /** @param name What `/v2` calls it. */
  async remove(type: string, id: string, name: string): Promise<void> {
    await this.requireUnreferenced(type, id, name);
    await this.update(type, id, () => undefined);
  }

  async requireUnreferenced(type: string, id: string, name: string): Promise<void> {
    refuseIfReferredTo(name, await this.record.referrersOf(`${type}/${id}`, MAX_COUNTED), new Set([`${type}/${id}`]));
  }

  /** The id, if the text names a resource of that type on this server. */
  idIn(type: string, text: string): string | undefined {
    const reference = localReference(text, this.versioning.base);
    return reference && typeOf(reference) === type ? idOf(reference) : undefined;
  }

  /** Whether a resource exists, and is about that resident alone. */
  async isAbout(reference: string, residentId: string): Promise<boolean> {
    return (await this.record.existing([reference])).get(reference)?.residents === residentId;
  }

  /** Returns the ids whose twins another resource refers to. */
  async referenced(type: string, ids: string[]): Promise<Set<string>> {
    return new Set([...(await this.record.referenced(ids.map((id) => `${type}/${id}`)))].map(idOf));
  }

  private async write(changes: { resource: Twin; previous: StoredResource | undefined }[]): Promise<void> {
    for (const { resource, previous } of changes) this.check(resource, previous);
    await this.barrier.holdForTwins();
    const versions = changes.map(({ resource, previous }) => {
      const reference = referenceOf(resource);
      const isReadOnly = this.isReadOnly(reference);
      return this.versioning.next({ reference, method: previous ? 'PUT' : 'POST', previous, resource, isReadOnly });
    });
    await this.record.write(versions);
  }

  private check(twin: Resource, previous: StoredResource | undefined): void {
    if (!this.rules.isShared(twin.resourceType) && this.rules.of(twin.resourceType)) return;
    const owner = this.rules.ownerOf(twin);
    if (!owner) throw new Error(`No module claims this ${twin.resourceType}. See Twins.registerOwner.`);
    if (isLive(previous) && this.rules.ownerOf(resourceOf(previous)) !== owner)
      throw new Error(`A twin may not replace the ${twin.resourceType} of another module. Give it an id of its own.`);
    if (!('owns' in owner)) return;
    const issues = validateResource(asStored(twin), this.catalogue.conformance);
    const errors = issues.filter(({ severity }) => severity === 'error');
    if (errors.length > 0) throw new Refusal('invalid', errors);
  }

  private isReadOnly(reference: string): boolean {
    return this.rules.of(typeOf(reference))?.apply === undefined;
  }
}

const referenceOf = ({ resourceType, id }: Twin): string => `${resourceType}/${id}`;

/** Drops the undefined elements that a mapping leaves. */
const asStored = (resource: Resource): Resource => parseFhirJson(stringifyFhirJson(resource)) as Resource;

export function refuseIfReferredTo(name: string, referrers: string[], leaving: ReadonlySet<string>): void {
  const counts: Record<string, number> = {};
  for (const type of referrers.filter((referrer) => !leaving.has(referrer)).map(typeOf))
    counts[type] = (counts[type] ?? 0) + 1;
  refuseIfDependedOn(name, counts);
}
