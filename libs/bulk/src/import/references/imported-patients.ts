import { LRUCache } from 'lru-cache';
import { compare, type Demographics, isAnotherPerson, type LinkSite } from '#fhir';
import { canonicalId } from '#http';
import { Conflict } from '#platform';
import { IdentityConflict, demographicsOf, idOf, Refusal, replaceLink } from '#record';
import { conditionsFinding, type Entry } from '../loading/entry.js';
import type { ImportRun } from '../import-state.js';
import { type Match, PatientMatchService } from './patient-match.service.js';
import { RefusedIds } from './refused-ids.js';
import { Report } from '../report/report.js';

const ADVICE = 'If the data comes from another system, import it with the name of that system as its source.';
/** These merge rules keep what a file leaves out, if the resident came in through another door. */
const OVERLAY = { replaces: false, clear: [], default: [], add: [] };

/** A reference of an entry, with the `Type/id` that it names on this server if it does. */
export interface LocalLink {
  entry: Entry;
  site: LinkSite;
  target: string | undefined;
}

/** Keeps an import's data with the right residents. An id in a file is another system's number, and proves nothing. */
export class ImportedPatients {
  /** The person that each Patient id has meant in this run, even if its line is not stored yet. */
  private readonly seen = new LRUCache<string, Demographics>({ max: 100_000 });

  constructor(
    private readonly run: ImportRun,
    private readonly matcher: PatientMatchService,
    private readonly refused: RefusedIds,
  ) {}

  refuse(entries: Entry[]): Promise<void> {
    return this.refused.add(
      entries.flatMap((entry) => [entry.reference, ...(isPatient(entry) ? conditionsFinding(entry) : [])]),
    );
  }

  /** Fails each Patient whose id an earlier line used for another person, and returns the other entries. */
  async screen(entries: Entry[], report: Report): Promise<Entry[]> {
    const clashing = entries.filter((entry) => isPatient(entry) && this.isTaken(entry));
    for (const { line } of clashing)
      report.fail(line, new Conflict(`An earlier line has the same id for another person. ${ADVICE}`));
    const invalid = await this.matcher.candidatesOf(report.invalidPatients, this.run.job.created_at);
    const strangers = report.invalidPatients.filter(
      (entry) =>
        this.isTaken(entry) || invalid.get(entry)?.some(({ stored }) => differs(entry, demographicsOf(stored))),
    );
    await this.refuse([...clashing, ...strangers]);
    return entries.filter((entry) => !clashing.includes(entry));
  }

  /** Points each Patient at the matching resident, and returns the entries that are still to be written. */
  async match(entries: Entry[], report: Report): Promise<Entry[]> {
    const patients = entries.filter((entry) => isPatient(entry) && !entry.request.condition);
    const aimedAt = new Set(patients.map(({ reference }) => reference));
    const done = new Set<Entry>();
    const refused: Entry[] = [];
    for (const [entry, matches] of await this.matcher.candidatesOf(patients, this.run.job.created_at)) {
      const [match] = matches;
      if (!match) continue;
      try {
        await this.matcher.confirm(entry, matches);
      } catch (error) {
        report.fail(entry.line, error instanceof IdentityConflict ? new Conflict(`${error.message} ${ADVICE}`) : error);
        refused.push(entry);
        continue;
      }
      const message = pointAtResident(entry, match, aimedAt);
      if (message) report.skipped.push([entry.line, [{ severity: 'warning', code: 'duplicate', path: '', message }]]);
      if (message) done.add(entry);
    }
    await this.refuse(refused);
    return entries.filter((entry) => !done.has(entry) && !refused.includes(entry));
  }

  /** Rewrites references to Patients who have another id here. Returns the entries that failed. */
  async redirect(entries: Entry[], links: LocalLink[], report: Report): Promise<Entry[]> {
    const failed = new Set<Entry>();
    await this.failReferrers(links, failed, report);
    const toPatients = links.filter(({ target }) => target?.startsWith('Patient/'));
    const { linked, survivors } = await this.matcher.targetsOf([
      ...new Set(toPatients.map(({ target }) => String(target))),
    ]);
    const residents = new Map<Entry, Set<string>>();
    for (const { entry, site, target = '' } of toPatients) {
      // A Patient's own links may rightly name a retired one.
      const reference =
        (isPatient(entry) ? linked.get(target) : (linked.get(target) ?? survivors.get(target))) ?? target;
      if (reference !== target) replaceLink(site, reference);
      residents.set(entry, (residents.get(entry) ?? new Set<string>()).add(canonicalId(idOf(reference))));
    }

    // A named source cannot clash with others' ids, so there a changed subject is a correction.
    const checked = this.run.job.input.origin
      ? []
      : entries.filter((entry) => !isPatient(entry) && !entry.request.condition && residents.has(entry));
    const holders = await this.matcher.residentsOf(checked.map(({ reference }) => reference));
    // A line about a refused Patient is another person's too, even if the stored one names the same id.
    const taken = checked.filter(
      (entry) =>
        holders.has(entry.reference) &&
        (failed.has(entry) || !residents.get(entry)?.has(String(holders.get(entry.reference)))),
    );
    for (const entry of taken.filter((one) => !failed.has(one))) {
      report.fail(
        entry.line,
        new Conflict(`${entry.reference} is stored about another resident, and was not replaced. ${ADVICE}`),
      );
      failed.add(entry);
    }
    await this.refuse(taken);
    if (taken.length > 0) await this.failReferrers(links, failed, report);
    return [...failed];
  }

  /** Adds to `failed` the entries with a link whose target, or whose search, names something that was refused. */
  async failReferrers(links: LocalLink[], failed: Set<Entry>, report: Report): Promise<void> {
    const refused = await this.refused.among([...new Set(links.flatMap(({ target }) => target ?? []))]);
    for (const { entry, site, target = '' } of links) {
      if (!refused.has(target) || failed.has(entry)) continue;
      const message = `${entry.asWritten.get(target) ?? target} was refused in this import, as it may be someone else's here.`;
      report.fail(entry.line, Refusal.at(site.path(), message, 'conflict'));
      failed.add(entry);
    }
  }

  private isTaken(entry: Entry): boolean {
    const earlier = this.seen.get(entry.reference);
    if (earlier && differs(entry, earlier)) return true;
    this.seen.set(entry.reference, demographicsOf(entry.request.resource));
    return false;
  }
}

const isPatient = ({ request }: Entry): boolean => request.type === 'Patient';

const differs = ({ request }: Entry, person: Demographics): boolean =>
  isAnotherPerson(compare(demographicsOf(request.resource), person));

/** Turns the entry into an update of its resident, or returns the reason why it must be skipped. */
function pointAtResident(
  { request }: Entry,
  { stored, isOwn, isRetired }: Match,
  aimedAt: Set<string>,
): string | undefined {
  const reference = `Patient/${stored.id}`;
  if (isRetired)
    return 'The Patient has been merged into another resident, who was not updated. What refers to it goes to that one.';
  if (isOwn) return undefined;
  if (aimedAt.has(reference))
    return `It is ${reference}, whom another line updates. What refers to it goes to that one.`;
  aimedAt.add(reference);
  request.id = request.resource.id = stored.id;
  request.merge = OVERLAY;
  request.mustBeNew = false;
  return undefined;
}
