import { Injectable } from '@nestjs/common';
import { chunks, pauseIfBusy } from '#database';
import {
  type Issue,
  linkSitesOf,
  readsValues,
  replaced,
  type Resource,
  stringifyFhirJson,
  updated,
  validateResource,
  warningAt,
} from '#fhir';
import { auditContext, Conflict, NotAllowed, NotFound } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { IdentityCheck } from './identity/identity-check.js';
import { MentionedResidents } from './identity/mentioned-residents.js';
import { isRetired } from '../store/retired.js';
import { inEntry, inEntryNow, Refusal } from '../outcome.js';
import { Rights } from '../search/rights/rights.js';
import { ContentRepository } from '../store/content.repository.js';
import { countLoaded } from '../store/load-budget.js';
import { subjectOf } from '../store/mentions.js';
import type { StoredResource } from '../store/record.entity.js';
import { idOf, isLive, residentsOf, resourceOf } from '../store/versions.js';
import { ChangeWriter, type Results, SLICE, UNPAUSED_ENTRIES } from './change-writer.js';
import { type Change, changedElements, patched, requirePreconditions, sentLinks } from './change.js';
import { type MessageOf, PatientClaims } from './patient-claims.js';
import { LateMentions } from './personal/late-mentions.js';
import { Placeholders } from './placeholders.js';
import { type Target, Targets } from './targets.js';
import { PERMISSIONS, type WriteRequest, type WriteResult } from './write-request.js';
import { WriteRules } from '../store/write-rules.js';

/** The one path by which FHIR changes the record. A single write is a transaction of one entry. */
@Injectable()
export class WriteService {
  constructor(
    private readonly targets: Targets,
    private readonly writer: ChangeWriter,
    private readonly rules: WriteRules,
    private readonly contents: ContentRepository,
    private readonly rights: Rights,
    private readonly catalogue: Catalogue,
    private readonly claims: PatientClaims,
    private readonly identities: IdentityCheck,
    private readonly mentioned: MentionedResidents,
    private readonly lateMentions: LateMentions,
  ) {}

  /**
   * Returns a result for each request, in their order. With one request, a refusal comes before anything is written.
   * @param messageOf The text to keep for review if the identity check refuses a write. `null` keeps nothing.
   */
  async write(requests: WriteRequest[], messageOf: MessageOf | null = sentIn(requests)): Promise<WriteResult[]> {
    const results: Results = new Map();
    for (const [index, request] of requests.entries()) {
      results.set(request, { warnings: inEntryNow(request.entry, () => this.admit(request)) });
      if (index >= UNPAUSED_ENTRIES) await pauseIfBusy();
    }
    // If it ran later, this query would split the Patient's rows from those of the audit event, for one more round trip.
    if (requests.length === 1 && requests[0]?.type === 'Patient') await this.lateMentions.mayBeAny();
    await this.lockReferences(requests);

    const targets = await this.targets.resolve(requests);
    // A loaded line with no id is compared with its stored copy, whose references have been linked.
    await this.mentioned.link(requests.flatMap((one) => (one.isLoaded && one.mustBeNew ? (one.resource ?? []) : [])));
    const changes = await this.changesOf(targets, results);
    await this.checkIdentities(targets, changes, results, messageOf ?? undefined);
    const placeholders = new Placeholders(targets);
    for (const change of changes) inEntryNow(change.request.entry, () => placeholders.rewrite(sentLinks(change)));
    for (const change of changes) inEntryNow(change.request.entry, () => this.merge(change));
    await this.linkMentions(changes);
    await this.writer.applyAll(changes, results);

    const rows = new Map([...results.values()].map(({ row }) => [row?.reference, row]));
    for (const { request, reference, satisfiedBy } of targets) {
      if (!satisfiedBy) continue;
      const row = satisfiedBy === 'earlier entry' ? rows.get(reference) : satisfiedBy;
      if (row && row !== satisfiedBy) countLoaded([row]);
      results.set(request, { warnings: results.get(request)?.warnings ?? [], row, isIdle: true });
    }
    await this.hideUnreadable(changes, results);
    for (const { row } of results.values()) if (row) auditContext().concerns(...residentsOf(row));
    return [...results.values()];
  }

  /** Takes all locks for a batch's writes at once. Locks taken one by one could deadlock with another batch. */
  async lockAhead(planned: WriteRequest[]): Promise<void> {
    const requests = planned.filter(({ type, method }) => this.rights.may(type, PERMISSIONS[method]));
    if (requests.length < 2) return;
    await this.lockReferences(requests);
    await this.targets.lockConditions(requests);
    await this.rules.lock(
      requests.flatMap(({ type, id }) => (id === undefined ? [] : `${type}/${id}`)),
      requests.flatMap(({ resource }) => resource ?? []),
    );
  }

  /** Keeps what the writes refer to from being deleted, merged or erased under them. It comes before any other lock. */
  private lockReferences(requests: WriteRequest[]): Promise<void> {
    if (requests.some(({ method }) => method === 'DELETE')) return this.rules.lockReferences('exclusive');
    // A single write is quick, so it seldom conflicts and is cheap to retry.
    return this.rules.lockReferences(requests.length === 1 ? 'optimistic' : 'shared');
  }

  /** A patch or a merge keeps what was stored, so its result is only for a caller who could have read that. */
  private async hideUnreadable(changes: Change[], results: Results): Promise<void> {
    for (const { request, previous } of changes) {
      const result = results.get(request);
      if (!result || !isLive(previous) || (request.method !== 'PATCH' && !request.merge)) continue;
      if (!(await this.mayRead(previous))) result.isHidden = true;
    }
  }

  private async mayRead(row: StoredResource): Promise<boolean> {
    return this.rights.mayEverywhere(row.type, 'r') || (await this.rights.permitted([row], 'r')).length > 0;
  }

  private admit({ type, method, resource, patch, isLoaded, isValidated }: WriteRequest): Issue[] {
    this.rights.require(type, PERMISSIONS[method]);
    // The error from such a patch would reveal what it read.
    if (readsValues(patch)) this.rights.require(type, 'r');
    if (type === 'AuditEvent')
      throw new NotAllowed('AuditEvent is read-only: the server writes the log itself.', ['GET']);
    return resource && !isLoaded && !isValidated ? this.validate(resource) : [];
  }

  private async checkIdentities(
    targets: Target[],
    changes: Change[],
    results: Results,
    messageOf?: MessageOf,
  ): Promise<void> {
    for (const change of changes)
      if (change.previous?.type === 'Patient')
        await inEntry(change.request.entry, () => this.claims.checkChange(change, messageOf));
    for (const { request, reference = '', satisfiedBy } of targets) {
      if (!satisfiedBy) continue;
      const earlier = (): Resource | undefined => changes.find((change) => change.reference === reference)?.resource;
      const found =
        request.type === 'Patient' && (satisfiedBy === 'earlier entry' ? earlier() : resourceOf(satisfiedBy));
      const stored = found && { ...found, id: idOf(reference) };
      const warnings = stored
        ? await inEntry(request.entry, () => this.claims.checkFound(request, stored, messageOf))
        : [];
      results.set(request, { warnings });
    }
  }

  private validate(resource: Resource): Issue[] {
    const issues = validateResource(resource, this.catalogue.conformance);
    if (issues.some(({ severity }) => severity === 'error')) throw new Refusal('invalid', issues);
    return issues;
  }

  private async changesOf(targets: Target[], results: Results): Promise<Change[]> {
    const addressed = targets.flatMap(({ reference, isFresh, satisfiedBy }) =>
      reference && !isFresh && !satisfiedBy ? reference : [],
    );
    await this.rules.lock(
      addressed,
      targets.flatMap(({ request }) => request.resource ?? []),
    );
    const stored = new Map<string, StoredResource>();
    for (const part of chunks(addressed, SLICE))
      for (const row of await this.contents.load(await this.contents.listByReference(part)))
        stored.set(row.reference, row);
    const changes: Change[] = [];
    for (const { request, reference, satisfiedBy, isFresh = false } of targets) {
      if (!reference || satisfiedBy) continue;
      const previous = stored.get(reference);
      if (previous) await inEntry(request.entry, () => this.requireChangeable(previous, request));
      inEntryNow(request.entry, () => {
        requirePreconditions(request, reference, previous);
        const resource = request.method === 'PATCH' ? patched(request, reference, previous) : request.resource;
        if (!resource && !isLive(previous)) return;
        const isPatched = resource && resource !== request.resource;
        const warnings = isPatched ? this.validate(resource) : (results.get(request)?.warnings ?? []);
        const sites = resource ? linkSitesOf(resource) : [];
        changes.push({ request, reference, isFresh, previous, resource, sites, warnings });
      });
    }
    return changes;
  }

  /** Runs after the entries' references are final, so that a list can tell which items it already has. */
  private merge(change: Change): void {
    const { request, previous, resource, warnings } = change;
    // A loaded line that says when it last changed has been ordered by that.
    const isUndated = request.isLoaded && !resource?.meta?.lastUpdated;
    if (!resource || !(request.merge ?? isUndated)) return;
    const stored = isLive(previous) ? resourceOf(previous) : undefined;
    const update = request.merge ? updated(stored, resource, request.merge) : replaced(stored, resource);
    if (update.resource === resource) return;
    const message = `A later state of the ${request.type} is stored, and was kept.`;
    this.validate(update.resource);
    if (update.isLate) warnings.push(warningAt('', message, 'conflict'));
    change.resource = update.resource;
    change.sites = linkSitesOf(change.resource);
  }

  private async linkMentions(changes: Change[]): Promise<void> {
    for (const { request, previous, resource } of changes) {
      if (!isLive(previous) || !resource || !subjectOf(resource)?.identifier) continue;
      await inEntry(request.entry, () => this.mentioned.requireSameSubject(resourceOf(previous), resource));
    }
    const arriving = (): Resource[] =>
      changes.flatMap(({ resource, reference }) =>
        resource?.resourceType === 'Patient' ? { ...resource, id: idOf(reference) } : [],
      );
    const resources = changes.flatMap(({ resource }) => resource ?? []);
    const linked = await this.mentioned.link(resources, arriving);
    for (const change of linked.size > 0 ? changes : []) {
      const found = change.resource && linked.get(change.resource);
      if (!change.resource || !found) continue;
      change.mentioned = found.residents;
      change.warnings.push(...found.warnings);
      if (found.isRewritten) change.sites = linkSitesOf(change.resource);
    }
  }

  private async requireChangeable(
    previous: StoredResource,
    { type, method, resource, patch, isLoaded }: WriteRequest,
  ): Promise<void> {
    const id = idOf(previous.reference);
    if (!(await this.rights.reaches(previous, PERMISSIONS[method]))) throw NotFound.of(type, id);
    if (readsValues(patch) && !(await this.rights.reaches(previous, 'r'))) throw NotFound.of(type, id);
    if (!previous.is_read_only || (isLoaded && changedElements({ previous, resource }).length === 0)) return;
    if (isRetired(previous)) throw await this.identities.mergedAway(previous.reference);
    const route = await this.rules.ownerOf(resourceOf(previous))?.route(id);
    throw new Conflict(`${previous.reference} is read-only over FHIR.${route ? ` Change it at ${route}.` : ''}`);
  }
}

/** The entries of a transaction belong together, but the lines of a bulk load are about anybody. */
function sentIn(requests: WriteRequest[]): MessageOf {
  return (refused) => {
    const sent = (refused.isLoaded ? [refused] : requests).flatMap(({ resource, patch }) => resource ?? patch ?? []);
    return stringifyFhirJson(sent.length === 1 ? sent[0] : sent);
  };
}
