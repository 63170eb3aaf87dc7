import { Injectable } from '@nestjs/common';
import { isMalformedReference, type Issue, type LinkSite } from '#fhir';
import { Settings } from '#platform';
import { clip } from '#text';
import { IdentityCheck } from './identity/identity-check.js';
import { atEntry, multipleMatches, Refusal } from '../outcome.js';
import { Rights } from '../search/rights/rights.js';
import { parseQuery } from '../search/query.js';
import { SearchService } from '../search/search.service.js';
import { RecordRepository, type ReferenceTarget } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { isLive, resourceOf, typeOf } from '../store/versions.js';
import type { Attributed } from './attribution.js';
import { addedLinks, type Change } from './change.js';
import { conditionIn, replace } from './placeholders.js';
import { refuseIfReferredTo } from './twins.js';
import { mayBeMissing, PERMISSIONS } from './write-request.js';

/** What a transaction will have written and deleted once it is done. */
export interface PlannedChanges {
  written: ReadonlySet<string>;
  /** The written resources that are new. */
  created: ReadonlySet<string>;
  deleted: ReadonlySet<string>;
}

@Injectable()
export class ReferenceChecks {
  constructor(
    private readonly record: RecordRepository,
    private readonly search: SearchService,
    private readonly settings: Settings,
    private readonly rights: Rights,
    private readonly versioning: Versioning,
    private readonly identities: IdentityCheck,
  ) {}

  /**
   * Replaces a change's conditional references, and returns the error for one that finds nothing yet.
   * @param known The searches made so far, as many entries repeat the same few.
   */
  async resolveConditional(
    { sites }: Change,
    { deleted }: PlannedChanges,
    known: Map<string, string | undefined>,
  ): Promise<Refusal | undefined> {
    for (const site of sites) {
      const condition = conditionIn(site);
      if (!condition) continue;
      if (!known.has(site.text)) {
        const matches = await this.search.matching(condition.type, parseQuery(condition.search), deleted.size + 2);
        const [match, another] = matches.filter(({ reference }) => !deleted.has(reference));
        if (another) throw multipleMatches(site.path(), `More than one resource matches ${clip(site.text, 300)}.`);
        known.set(site.text, match?.reference);
      }
      const reference = known.get(site.text);
      if (!reference)
        return Refusal.at(site.path(), `No resource matches ${clip(site.text, 300)}.`, 'invalid', 'not-found');
      replace(site, reference);
    }
    return undefined;
  }

  async requireTargets(changes: Attributed[], { written, created, deleted }: PlannedChanges): Promise<void> {
    const { checksReferences } = this.settings;
    const outside = new Set<string>();
    for (const { references } of changes)
      for (const to of references.keys())
        if (to.startsWith('Patient/') ? !created.has(to) : checksReferences && !written.has(to)) outside.add(to);
    const existing = await this.record.existing([...outside]);
    if ([...existing.values()].some(({ isRetired }) => isRetired)) await this.refuseRetired(changes, existing);
    if (!checksReferences) return;

    const { base } = this.versioning;
    for (const change of changes) {
      const { request, references, sites } = change;
      const absent = [...references.keys()].filter(
        (to) => !written.has(to) && (!existing.has(to) || deleted.has(to)) && !mayBeMissing(request, typeOf(to)),
      );
      const missing = this.withoutHeld(change, absent, deleted);
      // The links in `references` are well-formed.
      const strange = sites.filter(({ kind, text }) => kind === 'reference' && !references.has(text));
      const isLimited = !this.rights.mayEverywhere(request.type, PERMISSIONS[request.method]);
      const hidden = isLimited ? await this.outOfReach(change, existing) : [];
      if (missing.length + strange.length + hidden.length === 0) continue;
      const issues = [
        ...[
          ...missing.flatMap((to) => references.get(to) ?? []),
          ...strange.filter(({ text }) => text.startsWith('urn:uuid:')),
          ...hidden,
        ].map((site) => issue(site, 'not-found', 'does not exist. Create it first, or send both in one transaction.')),
        ...strange
          .filter(({ text }) => isMalformedReference(text, base))
          .map((site) => issue(site, 'value', 'is not a reference. Write Type/id, such as Patient/1, or a full URL.')),
      ];
      if (issues.length > 0) throw atEntry(request.entry, new Refusal('invalid', issues.slice(0, 100)));
    }
  }

  /** An import may have left a link open, which must not stop later updates of the resource. */
  private withoutHeld({ previous }: Change, targets: string[], deleted: ReadonlySet<string>): string[] {
    if (targets.length === 0 || !isLive(previous)) return targets;
    const held = this.versioning.referencesIn(resourceOf(previous));
    return targets.filter((to) => !held.has(to) || deleted.has(to));
  }

  /** Nobody would see data stored for a retired resident. Only another Patient may link to one. */
  private async refuseRetired(changes: Attributed[], existing: Map<string, ReferenceTarget>): Promise<void> {
    for (const { request, references } of changes.filter(({ request }) => request.type !== 'Patient')) {
      const retired = [...references.keys()].find((to) => existing.get(to)?.isRetired);
      if (retired) throw atEntry(request.entry, await this.identities.mergedAway(retired));
    }
  }

  /** A new link to a resource that the caller does not reach is refused as if there were none. */
  private async outOfReach(change: Attributed, existing: Map<string, ReferenceTarget>): Promise<LinkSite[]> {
    const { type, method } = change.request;
    const targets = [...change.references].flatMap(([to, site]) => {
      const residents = existing.get(to)?.residents;
      return residents ? { type, residents, site } : [];
    });
    const reached = new Set(await this.rights.permitted(targets, PERMISSIONS[method]));
    if (reached.size === targets.length) return [];
    const added = new Set(addedLinks(change));
    return targets.filter((target) => !reached.has(target) && added.has(target.site)).map(({ site }) => site);
  }

  /** Referrers that the same transaction rewrites are checked as writes. A resident's record always protects them. */
  async requireUnreferenced({ reference, request }: Change, { written, deleted }: PlannedChanges): Promise<void> {
    if (!this.settings.checksReferences && request.type !== 'Patient') return;
    const referrers = await this.record.referrersOf(reference, written.size + deleted.size + 100);
    const unchanged = referrers.filter((referrer) => !written.has(referrer));
    refuseIfReferredTo(request.type, unchanged, deleted);
  }
}

function issue(site: LinkSite, code: string, problem: string): Issue {
  return { severity: 'error', code, path: site.path(), message: `${clip(site.text, 300)} ${problem}` };
}
