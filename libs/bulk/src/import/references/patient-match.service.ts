import { Injectable } from '@nestjs/common';
import { type Identifier, ResidentLookupService, Resident, ResidentTwin } from '#care';
import { Database } from '#database';
import { compare, isAnotherPerson, objectsIn, type Resource } from '#fhir';
import { canonicalId } from '#http';
import { Conflict, Settings } from '#platform';
import {
  demographicsOf,
  IdentityCheck,
  isKnownByOldNumber,
  isLive,
  isOld,
  isRetired,
  RecordService,
  resourceOf,
  type StoredResource,
} from '#record';
import { decodeText } from '#text';
import type { Entry } from '../loading/entry.js';
import { ImportLinkRepository } from './import-link.repository.js';

const MAX_NUMBERS = 50;
/** These identifier types are record numbers. An insurance or licence number may be shared by a family. */
const RECORD_NUMBERS = ['MR', 'MRN', 'PI', 'PT'];

/** The resident who matches an imported Patient. */
export interface Match {
  stored: Resource;
  /** The Patient is stored under the file's own id. */
  isOwn: boolean;
  /** True if a merge has retired the Patient, or the only number by which the file knows it. */
  isRetired: boolean;
}

/** Matches imported Patients to residents. It ignores the caller's limits, which the write applies later. */
@Injectable()
export class PatientMatchService {
  constructor(
    private readonly record: RecordService,
    private readonly lookup: ResidentLookupService,
    private readonly twin: ResidentTwin,
    private readonly links: ImportLinkRepository,
    private readonly identities: IdentityCheck,
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /**
   * Finds each entry's possible residents by id and by record number, or else by an earlier import's link.
   * @param since Residents created since then came from the same file, which treats them as different people.
   */
  async candidatesOf(entries: Entry[], since: number): Promise<Map<Entry, Match[]>> {
    const own = new Map<string, Match>();
    for (const row of (await this.record.findAll(entries.map(({ reference }) => reference))).filter(isLive))
      own.set(row.reference, await this.ownMatch(row));
    const others = entries.filter(({ reference }) => !own.has(reference));
    const numbers = new Map(entries.map((entry) => [entry, this.newNumbersOf(entry, own.get(entry.reference))]));
    const holders = (await this.lookup.holdersOf([...numbers.values()].flat())).filter(
      ({ created_at }) => created_at < since,
    );
    const linked = await this.linkedTo(others.map(({ reference }) => reference));

    const found = new Map<Entry, Match[]>();
    for (const entry of entries) {
      const byNumber = holders.filter((holder) => numbers.get(entry)?.some((number) => holds(holder, number)));
      const earlier = linked.get(entry.reference);
      const matches = [own.get(entry.reference) ?? []].flat();
      for (const resident of new Set([earlier ?? [], byNumber.filter(({ id }) => id !== earlier?.id)].flat())) {
        const stored = await this.twin.read(resident);
        matches.push({ stored, isOwn: false, isRetired: isKnownByOldNumber(stored, entry.request.resource) });
      }
      // A number counts for more than an earlier import's link, unless that shows the id to be another person's.
      const [first] = matches;
      const isTaken =
        earlier &&
        first &&
        isAnotherPerson(compare(demographicsOf(entry.request.resource), demographicsOf(first.stored)));
      const isOutdated = earlier && byNumber.length > 0 && !byNumber.some(({ id }) => id === earlier.id);
      found.set(entry, isTaken ? [first] : matches.slice(isOutdated ? 1 : 0));
    }
    return found;
  }

  /** Runs the identity check, and remembers a resident who has another id than the file's. */
  confirm({ reference, request: { resource: sent }, line }: Entry, matches: Match[]): Promise<void> {
    return this.database.transaction(async () => {
      const [match, another] = matches;
      const message = (): string => decodeText(line.bytes);
      // If the numbers alone match several residents, there is no single one to compare with.
      for (const { stored, isRetired: isByOldNumber } of another && !match?.isOwn ? [] : matches)
        await this.identities.require({ sent, stored, mayCorrect: true, isByOldNumber, message });
      if (another)
        throw new Conflict('Its identifiers belong to several residents. Merge them, or correct the identifiers.');
      if (!match || match.isOwn) return;
      // A link to the survivor would outlast an unmerge, and send the other resident's later files to the survivor.
      const retired = match.isRetired ? await this.identities.retiredLike(sent, match.stored) : undefined;
      await this.links.save(reference, canonicalId(String((retired ?? match.stored).id)));
    });
  }

  /** Maps references to Patients to those of their linked residents, and to those of the survivors of merges. */
  async targetsOf(references: string[]): Promise<Record<'linked' | 'survivors', Map<string, string>>> {
    const existing = await this.record.existing(references);
    const linked = new Map<string, string>();
    for (const [reference, resident] of await this.linkedTo(references.filter((one) => !existing.has(one))))
      linked.set(reference, (await this.twin.referenceTo(resident.id)).reference);
    const survivors = new Map<string, string>();
    for (const [reference, { isRetired }] of existing)
      if (isRetired) survivors.set(reference, await this.identities.survivorOf(reference));
    return { linked, survivors };
  }

  /** Maps each stored reference that is about exactly one resident to that resident's id. */
  async residentsOf(references: string[]): Promise<Map<string, string>> {
    const existing = [...(await this.record.existing(references))];
    return new Map(
      existing.flatMap(([reference, { residents }]) => (/^\S+$/.test(residents) ? [[reference, residents]] : [])),
    );
  }

  private async linkedTo(references: string[]): Promise<Map<string, Resident>> {
    const links = await this.links.residentsOf(references);
    const survivors = await this.lookup.survivorsOf([...links.values()]);
    const linked = new Map<string, Resident>();
    for (const [reference, id] of links) {
      const survivor = survivors.get(id);
      if (survivor) linked.set(reference, survivor);
    }
    return linked;
  }

  /** The file may have followed the survivor's details since a merge, so a retired Patient is compared as an old number is. */
  private async ownMatch(row: StoredResource): Promise<Match> {
    const survivor = isRetired(row) && (await this.record.find(await this.identities.survivorOf(row.reference)));
    return {
      stored: resourceOf(survivor && isLive(survivor) ? survivor : row),
      isOwn: true,
      isRetired: isRetired(row),
    };
  }

  /** Returns the numbers that the line adds. Only these can make a stored Patient's line match someone else. */
  private newNumbersOf({ request }: Entry, own: Match | undefined): Identifier[] {
    const held = objectsIn(own?.stored.identifier);
    return this.numbersOf(request.resource).filter(
      ({ system, value }) => !held.some((one) => one.system === system && one.value === value),
    );
  }

  private numbersOf({ identifier }: Resource): Identifier[] {
    const numbers = objectsIn(identifier).flatMap((one) => {
      const { system, value, type } = one;
      if (typeof system !== 'string' || typeof value !== 'string' || value.includes('\0') || isOld(one)) return [];
      const codes = objectsIn(objectsIn([type])[0]?.coding).map(({ code }) => String(code));
      const identifies =
        system === this.settings.nniSystem || codes.length === 0 || codes.some((code) => RECORD_NUMBERS.includes(code));
      return identifies ? { system, value } : [];
    });
    return numbers.slice(0, MAX_NUMBERS);
  }
}

const holds = ({ identifiers }: Resident, { system, value }: Identifier): boolean =>
  identifiers.some((one) => one.system === system && one.value === value);
