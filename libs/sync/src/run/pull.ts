import { chunks } from '#database';
import { stringifyFhirJson } from '#fhir';
import { isId } from '#http';
import { DomainError, Invalid, sha256 } from '#platform';
import { issuesOf, typeOf } from '#record';
import { ResidentGone, type Mapping, type Remarks, remoteIn, type SyncContext } from '../mapping/mapping.js';
import type { SourceResource } from '../source/page.js';
import type { Source } from '../source/source.js';
import { type Observer, OVERLAP_MILLISECONDS } from './sync-options.js';
import { DELETED, type Link, remoteOf } from './sync.entity.js';

const AT_ONCE = 50;
const MAX_DEPTH = 25;

/** Runs a change in one audited transaction. */
export type Audited = <T>(action: 'import' | 'export', work: () => Promise<T>) => Promise<T>;

/** The state of a resource's link after the resource has been imported. */
type LinkState = Pick<Link, 'is_pending'> & { digest: string };

const isUpToDate = (link: Link | null, { digest, is_pending }: LinkState): boolean =>
  link?.digest === digest && link.is_pending === is_pending;

const referenceOf = ({ resourceType, id }: SourceResource): string => `${resourceType}/${id}`;

/** Pulls for one run. A resource is imported only if it has changed at the source, so local edits last until then. */
export class Pull {
  /** The resources that this run has pulled ahead of their turn, so that none is fetched or counted twice. */
  private readonly early = new Map<string, string | undefined>();

  constructor(
    private readonly mappings: Record<string, Mapping>,
    private readonly source: Source,
    private readonly context: SyncContext,
    private readonly audited: Audited,
    private readonly observe: Observer,
  ) {}

  async run(): Promise<void> {
    const { links, options } = this.context;
    await this.retryPending();
    for (const type of Object.keys(this.mappings)) {
      // If the role mapping changes, every PractitionerRole must be pulled again.
      const name = type === 'PractitionerRole' ? `roles ${sha256(this.salt(type)).slice(0, 16)}` : type;
      const since = await links.cursor(name);
      const listed = new Set<string>();
      let started: number | undefined;
      let isComplete = true;
      const reported = new Set<string>();
      for await (const { resources, notices, at } of this.source.search(type, since)) {
        started ??= at;
        for (const { message, isLoss } of notices) {
          if (!reported.has(message)) this.observe(type, isLoss ? 'failed' : 'warning', message);
          reported.add(message);
          isComplete &&= !isLoss;
        }
        if (this.mappings[type]?.remove) for (const resource of resources) listed.add(referenceOf(resource));
        for (const part of chunks(resources, AT_ONCE)) await this.pull(part, 0);
      }
      // What the search left out cannot be asked for by id, so the next run searches from the same time.
      if (started && isComplete && !options.isDryRun) await links.advance(name, started - OVERLAP_MILLISECONDS);
      if (this.mappings[type]?.remove) await this.followDeletions(type, listed);
    }
  }

  /**
   * A search by time shows no deletion, so the whole type is listed. Paging can miss a resource, so one that is not
   * listed counts as deleted only if it cannot be read either.
   * @param listed What this run's search has shown already.
   */
  private async followDeletions(type: string, listed: Set<string>): Promise<void> {
    const known = (await this.context.links.ofType(type)).filter((link) => !listed.has(remoteOf(link)));
    if (known.length === 0) return;
    const deleted = new Set(known.filter(({ digest }) => digest === DELETED).map(remoteOf));
    for await (const { resources } of this.source.search(type, undefined)) {
      for (const resource of resources) listed.add(referenceOf(resource));
      const restored = resources.filter((resource) => deleted.delete(referenceOf(resource)));
      for (const part of chunks(restored, AT_ONCE)) await this.pull(part, 0);
    }
    for (const remote of known.filter(({ digest }) => digest !== DELETED).map(remoteOf)) {
      if (listed.has(remote) || (await this.source.read(remote))) continue;
      if (this.context.options.isDryRun) this.observe(remote, 'removed');
      else this.observe(...(await this.audited('import', () => this.remove(remote))));
    }
  }

  private async remove(remote: string): Promise<Parameters<Observer>> {
    const { links } = this.context;
    await links.lock();
    const before = (await links.link(remote))?.local;
    try {
      const local = before ? await this.mappings[typeOf(remote)]?.remove?.(before, this.context) : null;
      await links.save(remote, { local, digest: DELETED, is_pending: false });
      return [remote, 'removed'];
    } catch (error) {
      if (!(error instanceof DomainError)) throw error;
      return [remote, 'failed', `It is deleted at the source. ${error.message}`];
    }
  }

  private async retryPending(): Promise<void> {
    const { links, options } = this.context;
    let pending = await links.pending('', AT_ONCE);
    while (pending.length > 0) {
      for (const remote of pending.map(remoteOf)) {
        const isGone = !(await this.pullEarly(remote, 0));
        if (isGone && !options.isDryRun) await links.save(remote, { is_pending: false });
      }
      pending = await links.pending(String(pending.at(-1)?.id), AT_ONCE);
    }
  }

  /** Returns false if the source does not have the resource. */
  private async pullEarly(remote: string, depth: number): Promise<boolean> {
    if (this.early.has(remote) || !(typeOf(remote) in this.mappings) || depth > MAX_DEPTH) return true;
    this.early.set(remote, undefined);
    const resource = await this.source.read(remote);
    if (resource) await this.pull([resource], depth + 1);
    if (resource) this.early.set(remote, this.linkStateOf(resource).digest);
    return resource !== undefined;
  }

  private async pull(resources: SourceResource[], depth: number): Promise<void> {
    const { links, options } = this.context;
    const changed: SourceResource[] = [];
    for (const resource of resources) {
      const remote = referenceOf(resource);
      const mapping = this.mappings[resource.resourceType];
      const mark = this.linkStateOf(resource);
      const link = await links.link(remote);
      if (this.early.get(remote) === mark.digest) continue;
      if (mapping?.skips?.(resource, this.context)) this.observe(remote, 'skipped');
      else if (isUpToDate(link, mark)) this.observe(remote, 'unchanged');
      else if (options.isDryRun) this.observe(remote, link?.local ? 'updated' : 'created');
      else {
        for (const needed of mapping?.needs.flatMap((name) => remoteIn(resource[name], this.context) ?? []) ?? []) {
          const known = await links.link(needed);
          if (!known?.local || known.is_pending) await this.pullEarly(needed, depth);
        }
        changed.push(resource);
      }
    }
    const left = changed.filter(
      (resource) => this.early.get(referenceOf(resource)) !== this.linkStateOf(resource).digest,
    );
    if (left.length === 0) return;
    const outcomes = await this.audited('import', () => this.apply(left));
    for (const outcome of outcomes) this.observe(...outcome);
    // A resource that depends on a failed one must not fetch and report it a second time.
    for (const [remote, outcome] of outcomes)
      if (outcome === 'failed' && !this.early.has(remote)) this.early.set(remote, undefined);
  }

  private async apply(resources: SourceResource[]): Promise<Parameters<Observer>[]> {
    const { links, options } = this.context;
    const outcomes: Parameters<Observer>[] = [];
    await links.lock();
    for (const resource of resources) {
      const remote = referenceOf(resource);
      const mark = this.linkStateOf(resource);
      const link = await links.link(remote);
      if (isUpToDate(link, mark)) continue;
      try {
        if (options.isStrict && !isId(resource.id))
          throw new Invalid('id must have 1 to 64 letters, digits, hyphens and dots.');
        const mapping = this.mappings[resource.resourceType];
        const remarks: Remarks = { warnings: [], isIncomplete: false };
        const local = await mapping?.apply(resource, link?.local ?? undefined, this.context, remarks);
        await links.save(remote, remarks.isIncomplete ? { local, digest: null, is_pending: true } : { local, ...mark });
        outcomes.push([remote, link?.local ? 'updated' : local ? 'created' : 'skipped']);
        for (const warning of remarks.warnings) outcomes.push([remote, 'warning', warning]);
      } catch (error) {
        if (error instanceof ResidentGone) {
          await links.save(remote, mark);
          outcomes.push([remote, 'skipped']);
          continue;
        }
        if (!(error instanceof DomainError)) throw error;
        const [issue] = issuesOf(error).filter(({ severity }) => severity === 'error');
        await links.save(remote, { is_pending: true });
        outcomes.push([remote, 'failed', [issue?.path, issue?.message].filter(Boolean).join(': ')]);
      }
    }
    return outcomes;
  }

  private linkStateOf(resource: SourceResource): LinkState {
    const { meta, ...content } = resource;
    const phase = this.mappings[resource.resourceType]?.phaseOf?.(resource, this.context);
    const text = stringifyFhirJson({ ...content, security: meta?.security });
    return { digest: sha256(text + this.salt(resource.resourceType) + (phase ?? '')), is_pending: phase !== undefined };
  }

  private salt(type: string): string {
    return type === 'PractitionerRole' ? JSON.stringify([...this.context.options.roles]) : '';
  }
}
