import { isDeepStrictEqual } from 'node:util';
import {
  applyJsonPatch,
  type Issue,
  isSubsetted,
  type LinkSite,
  linkSitesOf,
  PatchError,
  type Resource,
  stringifyFhirJson,
} from '#fhir';
import { Conflict, DomainError, NotFound, PreconditionFailed } from '#platform';
import { requireLive } from '../search/read/read.service.js';
import { Refusal } from '../outcome.js';
import { countLoaded } from '../store/load-budget.js';
import type { StoredResource } from '../store/record.entity.js';
import { idOf, isLive, resourceOf } from '../store/versions.js';
import { resourceIn, type WriteRequest } from './write-request.js';

/** A write whose resource is known and locked. */
export interface Change {
  request: WriteRequest;
  reference: string;
  isFresh: boolean;
  previous: StoredResource | undefined;
  /** Absent for a deletion. */
  resource: Resource | undefined;
  sites: LinkSite[];
  warnings: Issue[];
  /** The residents that the resource names other than by a reference. */
  mentioned?: string[];
}

export function requirePreconditions(
  { expected, mustExist, mustBeNew, condition, resource, isLoaded }: WriteRequest,
  reference: string,
  previous?: StoredResource,
): void {
  if (!isLive(previous)) {
    if (mustExist) throw new PreconditionFailed(`If-Match was given, but ${reference} does not exist.`);
    return;
  }
  if (mustBeNew && isLoaded && changedElements({ previous, resource }).length > 0)
    throw new Conflict(
      `${reference} is stored with other content. Only a line with an id and no condition that misses may replace it.`,
    );
  if (mustBeNew && !isLoaded)
    throw new DomainError(
      condition ? 'conflict' : 'precondition-failed',
      `${reference} exists already${condition ? ', and does not match the condition' : ''}.`,
    );
  if (expected && !expected.includes(previous.version)) {
    throw new PreconditionFailed(
      `If-Match does not name the current version of ${reference}, W/"${previous.version}". Read it again.`,
    );
  }
  if (resource && isSubsetted(resource)) {
    throw Refusal.at(
      `${previous.type}.meta.tag`,
      'This is a part of the resource, from _summary or _elements. Storing it would lose the rest.',
    );
  }
}

export function patched({ type, patch }: WriteRequest, reference: string, previous?: StoredResource): Resource {
  if (!previous) throw NotFound.of(type, idOf(reference));
  requireLive(previous);
  try {
    const resource = resourceIn(applyJsonPatch(resourceOf(previous), patch), type, idOf(reference));
    // Copy operations can make the result larger than the patch and the stored resource together.
    countLoaded([{ content: stringifyFhirJson(resource) }]);
    return resource;
  } catch (error) {
    throw error instanceof PatchError
      ? new DomainError(error.malformed ? 'invalid' : 'unprocessable', error.message)
      : error;
  }
}

/** The links that the resource did not hold before. */
export function addedLinks({ previous, sites }: Change): LinkSite[] {
  const held = new Set(isLive(previous) ? linkSitesOf(resourceOf(previous)).map(({ text }) => text) : []);
  return sites.filter(({ text }) => !held.has(text));
}

/** The links that came with the request. Those that a patch leaves alone cannot mean another entry. */
export function sentLinks(change: Change): LinkSite[] {
  return change.request.method === 'PATCH' ? addedLinks(change) : change.sites;
}

/** The top-level elements that a change alters. With none, it makes no new version. */
export function changedElements({ previous, resource }: Pick<Change, 'previous' | 'resource'>): string[] {
  const [before, after] = [isLive(previous) ? resourceOf(previous) : undefined, resource].map(withoutStamp);
  if (!isLive(previous)) return Object.keys(after ?? {}).filter((name) => after?.[name] !== undefined);
  return Object.keys({ ...before, ...after }).filter((name) => !isDeepStrictEqual(before?.[name], after?.[name]));
}

function withoutStamp(resource: Resource | undefined): Record<string, unknown> {
  const { resourceType: _type, id: _id, meta: stamped = {}, ...rest } = resource ?? { resourceType: '' };
  const { versionId: _version, lastUpdated: _time, ...meta } = stamped;
  return Object.keys(meta).length > 0 ? { ...rest, meta } : rest;
}
