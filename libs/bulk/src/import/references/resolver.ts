import { LRUCache } from 'lru-cache';
import { isDeadEnd, type LinkSite, linkSitesOf, localReference, unlink } from '#fhir';
import {
  type Address,
  conditionIn,
  mayBeMissing,
  parseQuery,
  patientIdIn,
  type RecordService,
  Refusal,
  replaceLink,
  type SearchService,
  typeOf,
} from '#record';
import { clip } from '#text';
import type { Entry } from '../loading/entry.js';
import type { ImportRun } from '../import-state.js';
import { ImportedPatients } from './imported-patients.js';
import type { Report } from '../report/report.js';
import { fullUrlIn } from '../reading/staging.service.js';
import type { WaitingRepository } from '../loading/waiting.repository.js';

interface ResolverParts {
  address: Address;
  checksReferences: boolean;
  record: RecordService;
  search: SearchService;
  waiting: WaitingRepository;
  patients: ImportedPatients;
}

interface Link {
  entry: Entry;
  site: LinkSite;
}

const ABSOLUTE = /^(urn|https?):/;
const PATIENT_URL = /^https?:.*\/Patient\//;
const OWN_SUBJECT = /^\w+\.(subject|patient|beneficiary)\.reference$/;

/** Resolves conditional references and aliases, and finds each entry's missing targets. Each run has its own. */
export class Resolver {
  /** References that are known to be stored. They are only hints, as the write checks again. */
  readonly stored = new LRUCache<string, true>({ max: 100_000 });
  private readonly found = new LRUCache<string, string>({
    max: 50_000,
    maxSize: 1e7,
    sizeCalculation: (_, text) => text.length,
  });

  constructor(
    private readonly run: ImportRun,
    private readonly parts: ResolverParts,
  ) {}

  get patients(): ImportedPatients {
    return this.parts.patients;
  }

  /** Returns the entries that have neither failed nor been skipped. */
  async resolve(given: Entry[], report: Report): Promise<Entry[]> {
    const entries = await this.patients.match(given, report);
    const failed = new Set<Entry>();
    const attempt = async ({ entry }: Link, step: () => Promise<void> | void): Promise<void> => {
      try {
        if (!failed.has(entry)) await step();
      } catch (error) {
        report.fail(entry.line, error);
        failed.add(entry);
      }
    };
    const all = entries.flatMap((entry) => linkSitesOf(entry.request.resource).map((site) => ({ entry, site })));
    const links = all.filter(({ site }) => site.kind === 'reference');
    await this.patients.failReferrers(
      links.flatMap((link) => (link.site.text.startsWith('Patient?') ? { ...link, target: searchIn(link.site) } : [])),
      failed,
      report,
    );
    const fruitless = new Set<string>();
    for (const link of links) if (conditionIn(link.site)) await attempt(link, () => this.search(link.site, fruitless));

    const renamed = [
      ...links.filter(({ site }) => conditionIn(site) ?? ABSOLUTE.test(site.text)),
      ...all.filter(isAttachment),
    ];
    for (const [link, target] of await this.aliased(renamed)) await attempt(link, () => this.follow(link, target));
    // A Patient's id in the file may be another person's id here, so its alias applies even if that id is stored.
    const toPatients = links.filter(({ site }) => site.text.startsWith('Patient/'));
    for (const [link, target] of await this.aliased(toPatients)) await attempt(link, () => this.follow(link, target));
    const local = links.flatMap((link) =>
      failed.has(link.entry) ? [] : { ...link, target: this.targetOf(link.site) },
    );
    const remaining = entries.filter((one) => !failed.has(one));
    for (const entry of await this.patients.redirect(remaining, local, report)) failed.add(entry);
    for (const [link, target] of await this.aliased(await this.missing(links)))
      await attempt(link, () => this.follow(link, target));

    for (const { entry, site } of links) {
      const type = conditionIn(site)?.type;
      if (type) entry.needs.push({ site, isOptional: mayBeMissing(entry.request, type) });
      else if (this.parts.checksReferences && !this.run.job.input.isStrict && isDeadEnd(site, this.parts.address.base))
        entry.warnings.push(...unlink(entry.request.resource, site));
      else if (this.isPatientElsewhere(site) && !(await this.isOursToo(site))) {
        const message = `${clip(site.text, 300)} is on another server, so this is in no resident's record.`;
        entry.warnings.push({ severity: 'warning', code: 'not-found', path: site.path(), message });
      }
    }
    for (const { entry, site } of await this.missing(links, this.run.job.state.hasAliases)) {
      const reference = String(this.targetOf(site));
      entry.needs.push({ site, reference, isOptional: mayBeMissing(entry.request, typeOf(reference)) });
    }
    return entries.filter((entry) => !failed.has(entry));
  }

  private async search(site: LinkSite, fruitless: Set<string>): Promise<void> {
    const { type = '', search = '' } = conditionIn(site) ?? {};
    if (!this.found.has(site.text) && !fruitless.has(site.text)) {
      const [match, another] = await this.parts.search.matching(type, parseQuery(search), 2);
      if (another) throw ambiguous(site);
      if (match) this.found.set(site.text, match.reference);
      if (match) this.stored.set(match.reference, true);
      else fruitless.add(site.text);
    }
    const reference = this.found.get(site.text);
    if (reference) replaceLink(site, reference);
  }

  private follow({ entry, site }: Link, [target, other]: [string, string]): void {
    if (target !== other) throw ambiguous(site);
    const type = typeOf(target);
    // Validation could not tell the type from a placeholder.
    const isWrong = site.targets?.includes(type) === false && type !== 'Patient' && !this.run.job.input.isStrict;
    const warnings = isWrong
      ? unlink(entry.request.resource, site, `leads to a ${type}, which is not allowed here`)
      : [];
    entry.warnings.push(...warnings);
    if (warnings.length === 0) replaceLink(site, target);
  }

  private async aliased(links: Link[]): Promise<[Link, [string, string]][]> {
    if (!this.run.job.state.hasAliases) return [];
    const nameOf = ({ entry, site }: Link): string =>
      searchIn(site) ?? (ABSOLUTE.test(site.text) ? fullUrlIn(entry.line.source, site.text) : site.text);
    const aliases = await this.parts.waiting.aliases(this.run.job.id, links.map(nameOf));
    return links.flatMap((link) => {
      const target = aliases.get(nameOf(link));
      return target ? [[link, target]] : [];
    });
  }

  private async missing(links: Link[], asks = true): Promise<Link[]> {
    if (!this.parts.checksReferences) return [];
    const isUnknown = ({ site }: Link): boolean => !this.stored.has(this.targetOf(site) ?? '');
    const unknown = links.filter((link) => this.targetOf(link.site) && isUnknown(link));
    const wanted = asks ? [...new Set(unknown.flatMap(({ site }) => this.targetOf(site) ?? []))] : [];
    for (const reference of (await this.parts.record.existing(wanted)).keys()) this.stored.set(reference, true);
    return unknown.filter(isUnknown);
  }

  private isPatientElsewhere(site: LinkSite): boolean {
    return PATIENT_URL.test(site.text) && !this.targetOf(site) && OWN_SUBJECT.test(site.path());
  }

  private async isOursToo({ text }: LinkSite): Promise<boolean> {
    const id = patientIdIn(text, this.parts.address);
    return id !== undefined && (await this.parts.record.existing([`Patient/${id}`])).size > 0;
  }

  private targetOf({ text }: LinkSite): string | undefined {
    return localReference(text, this.parts.address.base);
  }
}

/** Returns a conditional reference without its URL escapes. */
function searchIn(site: LinkSite): string | undefined {
  const condition = conditionIn(site);
  const pairs = condition && parseQuery(condition.search).map((pair) => pair.join('='));
  return pairs && `${condition.type}?${pairs.join('&')}`;
}

const isAttachment = ({ entry, site }: Link): boolean =>
  site.kind === 'uri' && site.text.startsWith('urn:uuid:') && site.text !== entry.fullUrl;

const ambiguous = (site: LinkSite): Refusal =>
  Refusal.at(
    site.path(),
    `More than one resource matches ${clip(site.text, 300)}.`,
    'precondition-failed',
    'multiple-matches',
  );
