import { Injectable } from '@nestjs/common';
import { chunks, type Person } from '#database';
import { canonicalId } from '#http';
import { Conflict } from '#platform';
import { demographicsOf } from '../../store/demographics.js';
import { MentionedResidents } from '../identity/mentioned-residents.js';
import { mentionTermsOf } from '../../store/encoding.js';
import { ENVELOPES, holdsSeveralPeople, numbersIn } from '../../store/mentions.js';
import { ContentRepository } from '../../store/content.repository.js';
import type { PastVersion, Version } from '../../store/record.entity.js';
import { RecordRepository } from '../../store/record.repository.js';
import { idOf, isLive, residentsOf, resourceOf, typeOf } from '../../store/versions.js';
import { LateMentions } from './late-mentions.js';
import { type FileUser, LinkedFiles } from '../../store/linked-files.js';
import { MentionRepository } from '../../store/mention.repository.js';
import { PersonalRepository } from '../../store/personal.repository.js';

const BATCH = 20;
const MAX_NAMED = 20;
const MAX_LISTED = 100;

type Held = Pick<Version, 'resource_key' | 'reference'>;

export interface ExportedVersion {
  kind: 'current' | 'earlier' | 'shared';
  reference: string;
  content: string;
}

/** What is stored about a resident, found once for an export or an erasure. */
interface ResidentData {
  /** Resources that are about the resident alone, or were when they were deleted. */
  own: (Held & { isFile: boolean })[];
  /** Current resources that are about others too. */
  shared: string[];
  /** Past versions about the resident, and versions of their resources that were about nobody. */
  past: Pick<PastVersion, 'resource_key' | 'version'>[];
  binaries: Set<string>;
}

/** A resident's own part of the record. The care module has checked the caller's rights. */
@Injectable()
export class PersonalRecord {
  constructor(
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly files: LinkedFiles,
    private readonly mentioned: MentionedResidents,
    private readonly mentions: MentionRepository,
    private readonly lateMentions: LateMentions,
    private readonly contents: ContentRepository,
  ) {}

  /**
   * Yields a few resources at a time, as they may hold attachments. A shared resource has only its reference.
   * @param residentIds A resident, and those who were merged into them.
   * @param readsAnyFile Anyone can link to a Binary that names no resident, so a link is no right to it. Nor may a
   * limited caller read a Bundle.
   */
  async *versionsOf(residentIds: string[], readsAnyFile: boolean): AsyncIterable<ExportedVersion> {
    const binaries = new Set<string>();
    const inUse = new Set<string>();
    const keys = new Set<number>();
    for (const id of residentIds) for (const key of await this.personal.keysAbout(id)) keys.add(key);
    for await (const part of this.contents.versionsInParts([...keys])) {
      for (const row of part.filter(isLive)) {
        const { reference, isCurrent } = row;
        const theirs = residentsOf(row).filter((id) => residentIds.includes(id));
        const isClosed = ENVELOPES.includes(row.type) && (!readsAnyFile || holdsStrangers(row));
        if (theirs.length > 0 && theirs.length === residentsOf(row).length && !isClosed) {
          for (const binary of this.files.of(row)) {
            binaries.add(binary);
            if (isCurrent) inUse.add(binary);
          }
          yield { kind: isCurrent ? 'current' : 'earlier', reference, content: row.content };
        } else if (isCurrent && theirs.length > 0) yield { kind: 'shared', reference, content: '' };
      }
    }
    for (const reference of binaries) {
      const row = await this.record.find(reference);
      if (!isLive(row) || row.residents !== '') continue;
      // The file has moved to another resident with a misfiled document.
      if (!inUse.has(reference) && (await this.files.findUser(reference, (user) => !isNobodys(user)))) continue;
      yield readsAnyFile
        ? { kind: 'current', reference, content: row.content }
        : { kind: 'shared', reference, content: '' };
    }
  }

  /** The resident's current and past identifiers and details. */
  async personOf(patient: string): Promise<Person> {
    const current = await this.record.find(patient);
    const rows = current ? [current, ...(await this.personal.pastVersions([current.resource_key]))] : [];
    const versions = rows.filter(isLive).map(resourceOf);
    const distinct = <T>(all: T[]): T[] => [...new Map(all.map((one) => [JSON.stringify(one), one])).values()];
    const identifiers = distinct(versions.flatMap(({ identifier }) => numbersIn(identifier)));
    // A number that was mistyped may be another resident's by now.
    const others = (await this.mentioned.holdersOf(identifiers)).filter(({ id }) => id !== idOf(patient));
    const taken = new Set(others.flatMap(({ identifier }) => numbersIn(identifier)).map((one) => JSON.stringify(one)));
    return {
      id: canonicalId(idOf(patient)),
      patientId: idOf(patient),
      identifiers: identifiers.filter((one) => !taken.has(JSON.stringify(one))),
      demographics: distinct(versions.map(demographicsOf)),
    };
  }

  /**
   * Prepares an erasure by attributing resources that only mention the resident. The caller holds the references lock.
   */
  async gather(patient: string): Promise<void> {
    const current = await this.record.find(patient);
    if (isLive(current)) await this.lateMentions.gather([current]);
  }

  /**
   * Resources that have one of the person's identifiers but are not theirs, because it is shared or the name differs.
   */
  async stillMentioning({ patientId: id, identifiers }: Person): Promise<string[]> {
    const keys = await this.mentions.keysWith(mentionTermsOf({ id, identifiers }));
    const references: string[] = [];
    for (const part of chunks(keys.slice(0, MAX_LISTED), BATCH))
      references.push(...(await this.record.findByKeys(part)).map(({ reference }) => reference));
    return references;
  }

  /** Removes every version and index row, and gives the resources' references. The caller holds the references' lock. */
  async erase(residentId: string): Promise<string[]> {
    const { own, shared, past, binaries } = await this.dataOf(residentId);
    const going = new Map(own.map(({ resource_key, reference }) => [resource_key, reference]));
    // The index has a Bundle's first entry as a link, though that may be another server's.
    const referrers = (await this.personal.referrersOf([...going.values()])).filter(
      ({ reference }) => typeOf(reference) !== 'Bundle',
    );
    const stays = ({ resource_key }: Held): boolean => !going.has(resource_key);
    // Their file may be another resident's document too.
    const isOthers = (user: FileUser): boolean => stays(user) && !isNobodys(user);
    for (const { reference } of own.filter((row) => row.isFile))
      referrers.push(...[(await this.files.findUser(reference, isOthers)) ?? []].flat());
    refuseIfShared([...shared, ...referrers.filter(stays).map(({ reference }) => reference)]);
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
  private async dataOf(residentId: string): Promise<ResidentData> {
    const data: ResidentData = { own: [], shared: [], past: [], binaries: new Set() };
    const isAbout = (row: Version): boolean => residentsOf(row).includes(residentId);
    for await (const part of this.contents.keysInParts(await this.personal.keysAbout(residentId))) {
      const current = (await this.record.findByKeys(part)).filter(isAbout);
      // A deleted resource that was shared keeps only the versions that are about others alone.
      const own = current.filter((row) => !isLive(row) || (row.residents === residentId && !holdsStrangers(row)));
      const past = (await this.personal.pastVersions(part)).filter(
        (row) => isAbout(row) || (isNobodys(row) && own.some(({ resource_key }) => resource_key === row.resource_key)),
      );
      for (const row of own) {
        const { resource_key, reference, type } = row;
        data.own.push({ resource_key, reference, isFile: type === 'Binary' && isLive(row) });
      }
      data.shared.push(...current.flatMap((row) => (own.includes(row) ? [] : row.reference)));
      for (const row of past) data.past.push(keyOf(row));
      for (const binary of [...current, ...past].flatMap((row) => this.files.of(row))) data.binaries.add(binary);
    }
    return data;
  }

  /** The files that name no resident and that no remaining resource uses. A blank form, for example, may be shared. */
  private async unshared(references: string[], going: ReadonlyMap<number, string>): Promise<Held[]> {
    const found: Held[] = [];
    for (const reference of references) {
      const row = await this.record.find(reference);
      if (row?.residents === '' && !(await this.files.findUser(reference, (user) => !going.has(user.resource_key))))
        found.push({ resource_key: row.resource_key, reference });
    }
    return found;
  }
}

const isNobodys = ({ residents }: Pick<Version, 'residents'>): boolean => residents === '';

const holdsStrangers = (row: Version): boolean => ENVELOPES.includes(row.type) && holdsSeveralPeople(resourceOf(row));

const keyOf = ({ resource_key, version }: PastVersion): ResidentData['past'][number] => ({ resource_key, version });

function refuseIfShared(references: string[]): void {
  if (references.length === 0) return;
  const named = [...new Set(references)].slice(0, MAX_NAMED).join(', ');
  throw new Conflict(
    `These name the resident but are not theirs alone, so erasing them would take from others: ${named}. ` +
      'Take the resident out of them, or delete them, first. Their earlier versions are then erased too.',
  );
}
