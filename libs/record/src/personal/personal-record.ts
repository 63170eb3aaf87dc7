import { Injectable } from '@nestjs/common';
import { linkSitesOf, localReference } from '#fhir';
import { chunks, Conflict } from '#platform';
import type { PastVersion, Version } from '../store/record.entity.js';
import { RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { isLive, residentsOf, resourceOf, typeOf } from '../store/versions.js';
import { PersonalRepository } from './personal.repository.js';

const BATCH = 20;
const MOST_NAMED = 20;

type Held = Pick<Version, 'resource_key' | 'reference'>;

export interface ExportedVersion {
  kind: 'current' | 'earlier' | 'shared';
  reference: string;
  content: string;
}

/** What is stored about a resident, found once for an export or an erasure. */
interface Holdings {
  /** Resources that are about them alone, or were when they were deleted. */
  own: Held[];
  /** Current resources that are about others too. */
  shared: string[];
  /** Past versions about them, and those of their resources about nobody. */
  past: Pick<PastVersion, 'resource_key' | 'version'>[];
  binaries: Set<string>;
}

/** A resident's own part of the record. The care module has checked the caller's rights. */
@Injectable()
export class PersonalRecord {
  constructor(
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
  ) {}

  /**
   * A few resources at a time, as they may hold attachments. Of one about others too, only its address is given.
   * @param residentIds A resident, and those who were merged into them.
   * @param readsAnyFile Anyone can link to a Binary that names no resident, so a link is no right to it.
   */
  async *versionsOf(residentIds: string[], readsAnyFile: boolean): AsyncIterable<ExportedVersion> {
    const binaries = new Set<string>();
    const keys = new Set<number>();
    for (const id of residentIds) for (const key of await this.personal.keysAbout(id)) keys.add(key);
    for (const part of chunks([...keys], BATCH)) {
      const current = await this.record.findByKeys(part);
      for (const row of [...current, ...(await this.personal.pastVersions(part))].filter(isLive)) {
        const [reference, isCurrent] = [row.reference, current.includes(row)];
        const theirs = residentsOf(row).filter((id) => residentIds.includes(id));
        if (theirs.length > 0 && theirs.length === residentsOf(row).length) {
          for (const binary of this.binariesIn(row)) binaries.add(binary);
          yield { kind: isCurrent ? 'current' : 'earlier', reference, content: row.content };
        } else if (isCurrent && theirs.length > 0) yield { kind: 'shared', reference, content: '' };
      }
    }
    for (const reference of binaries) {
      const row = await this.record.find(reference);
      if (!isLive(row) || row.residents !== '') continue;
      yield readsAnyFile
        ? { kind: 'current', reference, content: row.content }
        : { kind: 'shared', reference, content: '' };
    }
  }

  /** Removes every version and index row, and gives the resources' references. The caller holds the references' lock. */
  async erase(residentId: string): Promise<string[]> {
    const { own, shared, past, binaries } = await this.holdingsOf(residentId);
    const going = new Map(own.map(({ resource_key, reference }) => [resource_key, reference]));
    const referrers = await this.personal.referrersOf([...going.values()]);
    refuseIfEntangled([...shared, ...referrers.flatMap((row) => (going.has(row.resource_key) ? [] : row.reference))]);
    for (const { resource_key, reference } of await this.unshared([...binaries], going)) {
      going.set(resource_key, reference);
      past.push(...(await this.personal.pastVersions([resource_key])).filter(isNobodys).map(keyOf));
    }

    await this.record.dropIndex([...going.keys()]);
    await this.personal.removeResources([...going.keys()]);
    await this.personal.removeVersions(residentId, past);
    return [...going.values()];
  }

  /** A misfiled resource's versions about another resident stay theirs. */
  private async holdingsOf(residentId: string): Promise<Holdings> {
    const holdings: Holdings = { own: [], shared: [], past: [], binaries: new Set() };
    const isAbout = (row: Version): boolean => residentsOf(row).includes(residentId);
    for (const part of chunks(await this.personal.keysAbout(residentId), BATCH)) {
      const current = (await this.record.findByKeys(part)).filter(isAbout);
      // What is deleted, and was shared, keeps only its versions about others alone.
      const own = current.filter((row) => row.residents === residentId || !isLive(row));
      const past = (await this.personal.pastVersions(part)).filter(
        (row) => isAbout(row) || (isNobodys(row) && own.some(({ resource_key }) => resource_key === row.resource_key)),
      );
      holdings.own.push(...own.map(({ resource_key, reference }) => ({ resource_key, reference })));
      holdings.shared.push(...current.flatMap((row) => (own.includes(row) ? [] : row.reference)));
      for (const row of past) holdings.past.push(keyOf(row));
      for (const binary of [...current, ...past].flatMap((row) => this.binariesIn(row))) holdings.binaries.add(binary);
    }
    return holdings;
  }

  /** The files that name no resident themselves, and that nothing which stays uses too, as it would a blank form. */
  private async unshared(references: string[], going: ReadonlyMap<number, string>): Promise<Held[]> {
    const found: Held[] = [];
    for (const reference of references) {
      const row = await this.record.find(reference);
      if (row?.residents === '' && !(await this.isUsed(reference, going)))
        found.push({ resource_key: row.resource_key, reference });
    }
    return found;
  }

  private async isUsed(file: string, going: ReadonlyMap<number, string>): Promise<boolean> {
    const staying = (await this.personal.keysMentioning(file)).filter((key) => !going.has(key));
    for (const part of chunks(staying, BATCH))
      if ((await this.record.findByKeys(part)).some((row) => this.binariesIn(row).includes(file))) return true;
    return false;
  }

  /** Those of this server. */
  private binariesIn(row: Version): string[] {
    if (!row.content.includes('Binary/')) return [];
    return linkSitesOf(resourceOf(row))
      .flatMap(({ text }) => localReference(text, this.versioning.base) ?? [])
      .filter((reference) => typeOf(reference) === 'Binary');
  }
}

const isNobodys = ({ residents }: Version): boolean => residents === '';

const keyOf = ({ resource_key, version }: PastVersion): Holdings['past'][number] => ({ resource_key, version });

function refuseIfEntangled(references: string[]): void {
  if (references.length === 0) return;
  const named = [...new Set(references)].slice(0, MOST_NAMED).join(', ');
  throw new Conflict(
    `These name the resident but are not theirs alone, so erasing them would take from others: ${named}. ` +
      'Take the resident out of them, or delete them, first. Their earlier versions are then erased too.',
  );
}
