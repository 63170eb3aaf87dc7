import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { chunks, pauseIfBusy } from '#database';
import { type Resource, stringifyFhirJson, warningAt } from '#fhir';
import { canonicalId } from '#http';
import { caller, requestContext, Forbidden, smartNeed, auditContext } from '#platform';
import { IdentityCheck } from './identity/identity-check.js';
import { DependentMover } from './personal/dependent-mover.js';
import { atEntry, inEntry, inEntryNow, Refusal } from '../outcome.js';
import { Rights } from '../search/rights/rights.js';
import { type NewVersion, RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { idOf, isLive, residentsOf, resourceOf, sameResidents, typeOf } from '../store/versions.js';
import { type Attributed, Attribution } from './attribution.js';
import { type Change, changedElements } from './change.js';
import { LateAttribution } from './late-attribution.js';
import { isByNumber } from './patient-claims.js';
import { conditionIn } from './placeholders.js';
import { type PlannedChanges, ReferenceChecks } from './reference-checks.js';
import { PERMISSIONS, type WriteRequest, type WriteResult } from './write-request.js';
import { type CarriedWrite, type TypeRules, WriteRules, type Written } from '../store/write-rules.js';

/** A large transaction lets other requests in after this many entries. */
export const SLICE = 1000;
/** Up to this many entries take so little time that pausing among them would only cost throughput. */
export const UNPAUSED_ENTRIES = 100;
/** How long a chain of conditional references to the transaction's own entries may be. */
const MAX_ROUNDS = 10;

export type Results = Map<WriteRequest, WriteResult>;

/** The second half of a write: checks what the changes refer to and whom they are about, and stores them. */
@Injectable()
export class ChangeWriter {
  constructor(
    private readonly record: RecordRepository,
    private readonly references: ReferenceChecks,
    private readonly attribution: Attribution,
    private readonly lateAttribution: LateAttribution,
    private readonly versioning: Versioning,
    private readonly rules: WriteRules,
    private readonly rights: Rights,
    private readonly identities: IdentityCheck,
    private readonly mover: DependentMover,
  ) {}

  /** A conditional reference may name what another entry creates, so entries that wait for one go in a later round. */
  async applyAll(changes: Change[], results: Results): Promise<void> {
    const those = (holds: (change: Change) => unknown): Set<string> =>
      new Set(changes.filter(holds).map(({ reference }) => reference));
    const planned = {
      written: those(({ resource }) => resource),
      created: those(({ previous }) => !previous),
      deleted: those(({ resource }) => !resource),
    };
    const byReference = new Map(changes.map((change) => [change.reference, change]));
    for (let waiting = changes, round = 1; waiting.length > 0; round++) {
      const known = new Map<string, string | undefined>();
      const unresolved = new Map<Change, Refusal>();
      for (const change of waiting.filter(({ sites }) => sites.some(conditionIn))) {
        const refusal = await inEntry(change.request.entry, () =>
          this.references.resolveConditional(change, planned, known),
        );
        if (refusal) unresolved.set(change, refusal);
      }
      const [stuck] = unresolved;
      if (stuck && (unresolved.size === waiting.length || round === MAX_ROUNDS))
        throw atEntry(stuck[0].request.entry, stuck[1]);
      const ready = waiting.filter((change) => !unresolved.has(change));
      for (const [index, slice] of chunks(ready, SLICE).entries()) {
        if (index > 0) await yieldToRequests();
        await this.apply(await this.attribution.of(slice, byReference), planned, results);
      }
      waiting = [...unresolved.keys()];
    }
  }

  private async apply(changes: Attributed[], planned: PlannedChanges, results: Results): Promise<void> {
    for (const change of changes) inEntryNow(change.request.entry, () => this.requireConfined(change));
    const others = changes.filter(({ request }) => request.type !== 'Patient');
    await this.requireReach(others, planned);
    await this.references.requireTargets(changes, planned);
    await this.lateAttribution.follow(changes, planned.written);
    const versions: NewVersion[] = [];
    const replacing: NewVersion[] = [];
    const effective = await this.withoutIdle(changes, results);
    const applied = new Set<Change>();
    for (const [index, [change, changed]] of effective.entries()) {
      if (changes.length > UNPAUSED_ENTRIES) await pauseIfBusy();
      const { request, reference, previous, resource, references, residents, warnings } = change;
      if (!resource) await inEntry(request.entry, () => this.references.requireUnreferenced(change, planned));
      const moduleRules = this.rules.rulesThatWrite(request.type);
      if (moduleRules?.applyAll && resource && !applied.has(change)) {
        const run = runFrom(effective, index);
        await moduleRules.applyAll(run.flatMap((one) => (one.resource ? carriedWriteOf(one, one.resource) : [])));
        for (const one of run) applied.add(one);
      }
      const isReadOnly =
        moduleRules && (await inEntry(request.entry, () => applyToModule(change, moduleRules, applied.has(change))));
      const { method } = request;
      const draft = { reference, method, previous, resource, references, residents, isReadOnly };
      const version = this.versioning.next(draft);
      versions.push(version);
      if (isLive(previous)) replacing.push(version);
      for (const watcher of this.rules.watchersOf(request.type)) await watcher(writtenOf(change, isReadOnly === true));
      if (resource) auditContext().changed(...changed.map((element) => `${request.type}.${element}`));
      results.set(request, { isCreated: !isLive(previous), row: version.row, warnings });
    }
    await this.record.write(versions);
    if (replacing.length > 0) await this.mover.follow(replacing, planned.written);
  }

  /** Records the results of updates that change nothing. Returns the other changes with the elements that differ. */
  private async withoutIdle(changes: Attributed[], results: Results): Promise<[Attributed, string[]][]> {
    const effective: [Attributed, string[]][] = [];
    for (const change of changes) {
      if (changes.length > UNPAUSED_ENTRIES) await pauseIfBusy();
      const { request, previous, resource, warnings } = change;
      const changed = changedElements(change);
      if (resource && isLive(previous) && changed.length === 0 && !isMovedBinary(change))
        results.set(request, { row: previous, warnings, isIdle: true });
      else effective.push([change, changed]);
    }
    return effective;
  }

  private requireConfined({ request: { type, method }, reference, resource, residents }: Attributed): void {
    if (!resource || !caller().confinements(smartNeed(type, PERMISSIONS[method]))) return;
    this.rights.requireConfined(
      { type, reference, residents: residents.join(' '), content: stringifyFhirJson(resource) },
      PERMISSIONS[method],
    );
  }

  /** A limited caller may write only about residents in reach. An unknown resident gets the same error. */
  private async requireReach(changes: Attributed[], { created }: PlannedChanges): Promise<void> {
    // The caller reaches a Patient whom they are creating.
    const newcomers = new Set([...created].flatMap((to) => (typeOf(to) === 'Patient' ? canonicalId(idOf(to)) : [])));
    for (const change of changes) {
      const { request, resource, residents: all } = change;
      const others = all.filter((id) => !newcomers.has(id));
      if (!resource || (all.length > 0 && others.length === 0)) continue;
      // This shortcut gives the result of `reaches` without a promise for each of thousands of entries.
      if (this.rights.mayEverywhere(request.type, PERMISSIONS[request.method])) {
        auditContext().concerns(...others);
        continue;
      }
      const content = all.length === 0 ? stringifyFhirJson(resource) : undefined;
      const about = { type: request.type, residents: others.join(' '), content };
      if (await this.rights.reaches(about, PERMISSIONS[request.method])) continue;
      await this.refuseRetired(change);
      const refusal = new Forbidden(
        `Your roles allow a ${request.type} only if it refers to a resident, and only to ones in your organizations.`,
      );
      throw atEntry(request.entry, refusal);
    }
  }

  /** A retired resident is in no organization, but a caller who reaches the survivor may be told where to write. */
  private async refuseRetired({ request, references }: Attributed): Promise<void> {
    for (const reference of [...references.keys()].filter((to) => typeOf(to) === 'Patient')) {
      const survivor = await this.identities.survivorOf(reference);
      const about = { type: request.type, residents: canonicalId(idOf(survivor)) };
      if (survivor !== reference && (await this.rights.reaches(about, PERMISSIONS[request.method])))
        throw atEntry(request.entry, await this.identities.mergedAway(reference));
    }
  }
}

/** An unchanged Binary needs a new version if the same transaction moves its document to another resident. */
function isMovedBinary({ previous, residents }: Attributed): boolean {
  return previous?.type === 'Binary' && !sameResidents(residents, residentsOf(previous));
}

const isHistory = ({ isLoaded, isValidated }: WriteRequest): boolean => isLoaded ?? isValidated ?? false;

function writtenOf({ request, reference, resource, residents, previous }: Attributed, isTwin: boolean): Written {
  return {
    reference,
    now: resource && { resource, residents },
    before: isLive(previous) ? { resource: resourceOf(previous), residents: residentsOf(previous) } : undefined,
    isTwin,
    isLoaded: request.isLoaded ?? false,
    isHistory: isHistory(request),
  };
}

/** The creates and updates of one type that follow one another from `start`. */
function runFrom(effective: [Change, string[]][], start: number): Change[] {
  const rest = effective.slice(start).map(([change]) => change);
  const end = rest.findIndex(({ request, resource }) => !resource || request.type !== rest[0]?.request.type);
  return end < 0 ? rest : rest.slice(0, end);
}

function carriedWriteOf({ request, reference, isFresh }: Change, resource: Resource): CarriedWrite {
  return {
    id: idOf(reference),
    resource,
    hasNewId: isFresh,
    isByNumber: isByNumber(request),
    async asEntry(work) {
      await inEntry(request.entry, () => withScopeOf(request, work));
      if ((request.entry ?? 0) >= UNPAUSED_ENTRIES) await pauseIfBusy();
    },
  };
}

function withScopeOf<T>({ type, method }: WriteRequest, work: () => Promise<T>): Promise<T> {
  return requestContext().withScopes([smartNeed(type, PERMISSIONS[method])], work);
}

/** Hands a change to the care module of its type, and tells whether that adopted it. */
function applyToModule(change: Change, rules: TypeRules, isApplied: boolean): Promise<boolean> {
  const { request, reference, resource, isFresh, warnings } = change;
  return withScopeOf(request, async () => {
    if (!isApplied)
      await rules.apply?.(idOf(reference), resource, { hasNewId: isFresh, isByNumber: isByNumber(request) });
    try {
      return (resource && (await rules.adopt?.(idOf(reference), resource, isFresh, isHistory(request)))) ?? false;
    } catch (error) {
      if (!request.isLoaded || !(error instanceof Refusal)) throw error;
      const message = `It is stored as an ordinary resource, which /v2 does not show. ${error.message}`;
      warnings.push(warningAt('', message, 'business-rule'));
      return false;
    }
  });
}
