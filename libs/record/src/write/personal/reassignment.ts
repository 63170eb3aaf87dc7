import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import {
  type JsonObject,
  KEY_SYSTEM,
  type LinkSite,
  linkSitesOf,
  localReference,
  objectsIn,
  type Resource,
} from '#fhir';
import { identifierKey } from '../identity/old-numbers.js';
import { ContentRepository } from '../../store/content.repository.js';
import { PastVersion, StoredResource } from '../../store/record.entity.js';
import { type NewVersion, RecordRepository } from '../../store/record.repository.js';
import { Versioning } from '../../store/versioning.js';
import { isLive, residentsOf, resourceOf } from '../../store/versions.js';
import { PersonalRepository, type ResourceSummary } from '../../store/personal.repository.js';

const BATCH = 50;

export interface Move {
  from: string;
  to: string;
  /** Maps each old reference to its new one. */
  targets: ReadonlyMap<string, string>;
}

/** A resource that a merge changed, and the version that it had before. */
export type Rewritten = [key: number, version: number];

/**
 * Moves one resident's record, including twins, to another resident and back. Every change is a new version. The caller
 * holds the references lock exclusively.
 */
@Injectable()
export class Reassignment {
  constructor(
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly contents: ContentRepository,
    private readonly versioning: Versioning,
  ) {}

  summariesAbout(residentId: string): Promise<ResourceSummary[]> {
    return this.personal.summariesAbout(residentId);
  }

  /** A moved resource loses any key that the target's resources already have, because a key must find one resource. */
  async merge(move: Move): Promise<Rewritten[]> {
    const taken = new Set<string>();
    const own = await this.rewrite(await this.keysAbout(move.to), (row, resource) => {
      for (const identifier of objectsIn(resource.identifier)) taken.add(keyOf(row, identifier) ?? 'none');
      return this.moved(row, resource, move);
    });
    const gained = await this.rewrite(await this.keysAbout(move.from), (row, resource) => {
      if (Array.isArray(resource.identifier)) {
        const kept = objectsIn(resource.identifier).filter((one) => !taken.has(keyOf(row, one) ?? ''));
        resource.identifier = kept.length > 0 ? kept : undefined;
      }
      return this.moved(row, resource, move);
    });
    return [...own, ...gained];
  }

  /** Moves some resources as they are. With `from` and `to` the same, it only changes their references. */
  async move(keys: number[], move: Move): Promise<void> {
    await this.rewrite(keys, (row, resource) => this.moved(row, resource, move));
  }

  /** Undoes `merge`. A resource that has changed since keeps the change, unless that gave it to a third resident. */
  async undo(rewritten: Rewritten[], merge: Move): Promise<void> {
    const versions = new Map(rewritten);
    for (const keys of chunks([...versions.keys()], BATCH)) {
      const past = (await this.contents.listPast(keys)).filter((one) => one.version === versions.get(one.resource_key));
      for await (const part of this.contents.inParts(past)) {
        const originals = new Map(part.map((one) => [one.resource_key, one]));
        await this.rewrite([...originals.keys()], (row, resource) => {
          const before = originals.get(row.resource_key);
          return before && residentsOf(row).includes(merge.to)
            ? this.restored(row, resource, before, merge)
            : undefined;
        });
      }
    }
  }

  /** The keys of the rewritten resources that were about the source of the merge. */
  async formerlyOf(sourceId: string, rewritten: Rewritten[]): Promise<Set<number>> {
    const versions = new Map(rewritten);
    const former = await this.personal.formerlyAbout(sourceId);
    return new Set(
      former.flatMap(({ resource_key, version }) => (versions.get(resource_key) === version ? resource_key : [])),
    );
  }

  private restored(row: StoredResource, resource: Resource, before: PastVersion, merge: Move): NewVersion | undefined {
    const original = resourceOf(before);
    if (row.version === before.version + 1) return this.versioning.revise(row, original, residentsOf(before));

    const had = new Set(linkSitesOf(original).map((site) => this.referenceIn(site)));
    // Where it named both residents, nothing tells which of today's links was which.
    const targets = new Map(
      [...merge.targets].flatMap(([old, now]): [string, string][] =>
        had.has(old) && !had.has(now) ? [[now, old]] : [],
      ),
    );
    const held = objectsIn(resource.identifier);
    const lost = objectsIn(original.identifier).filter(
      (one) => keyOf(row, one) && !held.some((other) => identifierKey(other) === identifierKey(one)),
    );
    if (lost.length > 0) resource.identifier = [...held, ...lost];
    const wasTheirs = residentsOf(before).includes(merge.from) && !residentsOf(before).includes(merge.to);
    return this.moved(row, resource, { from: merge.to, to: wasTheirs ? merge.from : merge.to, targets });
  }

  private async keysAbout(residentId: string): Promise<number[]> {
    return (await this.summariesAbout(residentId)).map(({ resource_key }) => resource_key);
  }

  private async rewrite(
    all: number[],
    change: (row: StoredResource, resource: Resource) => NewVersion | undefined,
  ): Promise<Rewritten[]> {
    const rewritten: Rewritten[] = [];
    for await (const rows of this.contents.currentInParts(all, BATCH)) {
      const versions = rows.filter(isLive).flatMap((row) => change(row, resourceOf(row)) ?? []);
      await this.record.write(versions);
      for (const { row } of versions) rewritten.push([row.resource_key, row.version - 1]);
    }
    return rewritten;
  }

  private moved(row: StoredResource, resource: Resource, { from, to, targets }: Move): NewVersion | undefined {
    let isChanged = from !== to && residentsOf(row).includes(from);
    for (const site of linkSitesOf(resource)) {
      const target = targets.get(this.referenceIn(site) ?? '');
      if (target) site.replace(target);
      isChanged ||= target !== undefined;
    }
    const residents = [...new Set(residentsOf(row).map((id) => (id === from ? to : id)))];
    return isChanged ? this.versioning.revise(row, resource, residents) : undefined;
  }

  private referenceIn({ kind, text }: LinkSite): string | undefined {
    return kind === 'reference' ? localReference(text, this.versioning.base) : undefined;
  }
}

/** Messages find a visit by its number, and anything else by the key that the mapper gave it. */
function keyOf({ type }: StoredResource, identifier: JsonObject): string | undefined {
  return identifier.system === KEY_SYSTEM || type === 'Encounter' ? type + identifierKey(identifier) : undefined;
}
