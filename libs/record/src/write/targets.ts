import { Injectable } from '@nestjs/common';
import { Database, newId } from '#database';
import { Invalid, NotFound } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { atEntry, inEntry, multipleMatches, Refusal } from '../outcome.js';
import { formatQuery, type Query } from '../search/query.js';
import { GENERAL_PARAMETERS } from '../search/result-options.js';
import { SearchService } from '../search/search.service.js';
import type { StoredResource } from '../store/record.entity.js';
import { idOf } from '../store/versions.js';
import { withTargets } from './placeholders.js';
import type { WriteRequest } from './write-request.js';

/** The order in which the specification has a transaction's entries processed. */
const ORDER = ['DELETE', 'POST', 'PUT', 'PATCH'];
const MAX_DEPTH = 10;
const MAX_LOCKED = 20;

/** The reference that each entry got, by its full URL. */
type EntryTargets = Map<string | undefined, string | undefined>;

/** The resource that a write turns out to be about. */
export interface Target {
  request: WriteRequest;
  /** Absent for a conditional delete that found nothing. */
  reference?: string;
  /** Whether the id was generated, so that nothing is stored under it. */
  isFresh?: boolean;
  /** Set if a conditional create is not needed, because it found this resource or an earlier entry creates it. */
  satisfiedBy?: StoredResource | 'earlier entry';
}

@Injectable()
export class Targets {
  constructor(
    private readonly search: SearchService,
    private readonly database: Database,
    private readonly catalogue: Catalogue,
  ) {}

  /** Conditions are locked before they are searched, so concurrent conditional creates give one resource. */
  async resolve(requests: WriteRequest[]): Promise<Target[]> {
    await this.lockConditions(requests);
    const targets: Target[] = [];
    const changed = new Set<string>();
    const deleted = new Set<string>();
    const createdBy = new Map<string | undefined, string>();
    const named: EntryTargets = new Map();
    for (const request of this.inOrder(requests)) {
      const target = request.condition
        ? await inEntry(request.entry, async () => {
            await this.resolveEntryUrls(request, named);
            return this.resolveCondition(request, deleted, createdBy.get(conditionKey(request)));
          })
        : addressed(request, request.id);
      if (target.reference && !target.satisfiedBy && changed.has(target.reference)) {
        const message = `Another entry changes ${target.reference} too. A transaction may change a resource once.`;
        throw atEntry(request.entry, new Invalid(message));
      }
      targets.push(target);
      named.set(request.fullUrl, target.reference);
      if (!target.reference || target.satisfiedBy) continue;
      changed.add(target.reference);
      if (request.method === 'DELETE') deleted.add(target.reference);
      else if (request.condition) createdBy.set(conditionKey(request), target.reference);
    }
    return targets;
  }

  lockConditions(requests: WriteRequest[]): Promise<void> {
    return this.database.lock(requests.flatMap(lockNames));
  }

  /** The specification's order, except that a condition that names other entries waits for them. */
  private inOrder(requests: WriteRequest[]): Set<WriteRequest> {
    const byUrl = new Map(requests.map((request) => [request.fullUrl, request]));
    const ordered = new Set<WriteRequest>();
    const add = (request: WriteRequest, depth: number): void => {
      if (ordered.has(request)) return;
      if (depth > MAX_DEPTH)
        throw Refusal.at(
          `Bundle.entry[${request.entry}]`,
          `Conditions name each other in a circle, or more than ${MAX_DEPTH} deep.`,
        );
      for (const other of this.urlsIn(request).flatMap((url) => byUrl.get(url) ?? [])) add(other, depth + 1);
      ordered.add(request);
    };
    for (const request of requests.toSorted((a, b) => ORDER.indexOf(a.method) - ORDER.indexOf(b.method)))
      add(request, 0);
    return ordered;
  }

  private urlsIn({ type, condition }: WriteRequest): string[] {
    const urls: string[] = [];
    if (condition) withTargets(condition, this.catalogue.parameters.of(type), (url) => void urls.push(url));
    return urls;
  }

  /** Puts the entries' ids into a condition. The changed condition needs another lock, unless it has an identifier. */
  private async resolveEntryUrls(request: WriteRequest, named: EntryTargets): Promise<void> {
    if (!request.condition || !this.urlsIn(request).some((url) => named.has(url))) return;
    request.condition = withTargets(request.condition, this.catalogue.parameters.of(request.type), (url) =>
      named.get(url),
    );
    await this.lockConditions([request]);
  }

  private async resolveCondition(
    request: WriteRequest,
    deleted: Set<string>,
    earlier: string | undefined,
  ): Promise<Target> {
    const { method, type, condition = [], resource } = request;
    if (earlier) return { request, reference: earlier, satisfiedBy: method === 'POST' ? 'earlier entry' : undefined };

    const matches = await this.search.matching(type, condition, deleted.size + 2);
    const [match, another] = matches.filter(({ reference }) => !deleted.has(reference));
    if (another) throw multipleMatches('', `More than one ${type} matches the condition. Make it narrower.`);
    if (match) {
      const hasOtherId = resource?.id !== undefined && resource.id !== idOf(match.reference);
      if (method === 'PUT' && !request.isLoaded && hasOtherId)
        throw Refusal.at(`${type}.id`, `The condition finds ${match.reference}, so id must be that or left out.`);
      return { request, reference: match.reference, satisfiedBy: method === 'POST' ? match : undefined };
    }
    if (method === 'PATCH') throw new NotFound(`No ${type} matches the condition.`);
    if (method === 'DELETE') return { request };
    // With an id, it must not overwrite a resource that the condition did not find.
    return (request.isLoaded ?? method === 'PUT') && resource?.id
      ? addressed(Object.assign(request, { mustBeNew: true }), resource.id)
      : addressed(request);
  }
}

/** A request without an id gets a new one. */
function addressed(request: WriteRequest, id?: string): Target {
  return { request, reference: `${request.type}/${id ?? newId()}`, isFresh: id === undefined };
}

function conditionKey({ type, condition }: Pick<WriteRequest, 'type' | 'condition'>): string | undefined {
  const parts = condition
    ?.filter(([name]) => !GENERAL_PARAMETERS.includes(name))
    .map((parameter) => formatQuery([parameter]));
  return parts && `condition:${type}?${parts.sort().join('&')}`;
}

/**
 * Senders list a person's identifiers differently, so each of the alternatives is locked. The rest of such a condition
 * is left out: it may name an entry whose id is not yet known, and locks taken in a second round deadlock.
 */
function lockNames(request: WriteRequest): string[] {
  const listed = request.condition?.find(([name]) => name === 'identifier');
  const alternatives = listed?.[1].split(/(?<!\\),/, MAX_LOCKED).map((one): Query => [['identifier', one]]);
  return (alternatives ?? [request.condition]).flatMap(
    (one) => conditionKey({ type: request.type, condition: one }) ?? [],
  );
}
