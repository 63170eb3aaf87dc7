import { Injectable } from '@nestjs/common';
import { MergeService } from '#care';
import { type JsonObject, objectsIn, type Resource } from '#fhir';
import { canonicalId } from '#http';
import { Conflict, requestContext } from '#platform';
import {
  identifierKey,
  IdentityCheck,
  isKnownByOldNumber,
  isOld,
  parseQuery,
  resourceOf,
  SearchService,
  Twins,
} from '#record';
import { patientSearchOf, survivorOf } from './entries.js';

const keysOf = (patient?: Resource): Set<string> => new Set(objectsIn(patient?.identifier).map(identifierKey));

/** Performs the merges in a transaction, where a Patient is `replaced-by` the Patient of another entry. */
@Injectable()
export class PatientMergeService {
  constructor(
    private readonly merges: MergeService,
    private readonly identities: IdentityCheck,
    private readonly search: SearchService,
    private readonly twins: Twins,
  ) {}

  /** Returns the entries that are left to store, and warnings. */
  async apply(entries: JsonObject[], message?: () => string): Promise<{ left: JsonObject[]; warnings: string[] }> {
    const warnings: string[] = [];
    const done = new Set<JsonObject>();
    for (const retired of entries) {
      const survivor = survivorOf(retired, entries);
      if (!survivor) continue;
      warnings.push(...((await this.merge(retired, survivor, message))?.warnings ?? []));
      done.add(retired);
    }
    return { left: entries.filter((entry) => !done.has(entry)), warnings };
  }

  /** The survivor gets the old identifiers, so that a late result under one of them still finds the resident. */
  private async merge(
    retired: JsonObject,
    survivor: JsonObject,
    message?: () => string,
  ): Promise<{ warnings: string[] } | undefined> {
    await this.twins.prepareToDelete();
    const olds = await this.found(retired);
    const news = await this.found(survivor);
    // An identifier that both carry, such as the national one, finds both.
    const [old, secondOld] = olds.length > 1 ? olds.filter((one) => !news.some(({ id }) => id === one.id)) : olds;
    const [kept, secondKept] = news.filter(({ id }) => id !== old?.id);
    if (secondOld ?? secondKept ?? (olds.length > 1 && !old))
      throw new Conflict('The identifiers do not tell which resident is to be merged into which.');

    const sent = survivor.resource as Resource;
    const listed = retired.resource as Resource;
    // The message repeats a merge that has been made, perhaps before a later one.
    if (old && !kept && news.length > 0 && isKnownByOldNumber(old, listed)) return;
    const current = keysOf(sent);
    const staying = new Set([...current, ...keysOf(kept)]);
    const former = objectsIn(listed.identifier).filter((one) => !staying.has(identifierKey(one)));
    // Where an earlier merge went the other way, the survivor's number is current again.
    const revived = new Set(objectsIn(old?.identifier).filter(isOld).map(identifierKey));
    sent.identifier = [
      ...objectsIn(sent.identifier).map((one) => (revived.has(identifierKey(one)) ? { use: 'usual', ...one } : one)),
      ...former.map((one) => ({ ...one, use: 'old' })),
    ];
    if (!old) return;
    if (kept) {
      const request = { source_id: canonicalId(String(old.id)), reason: `Merge message ${requestContext().requestId}` };
      return this.merges.merge(canonicalId(String(kept.id)), request, {
        isRetiredNumber: (one) => !current.has(identifierKey(one)),
      });
    }
    // Only the retired Patient is stored, so it gets the new identifier.
    await this.identities.require({ sent, stored: old, mayCorrect: true, message });
    (survivor.request as JsonObject).url = `Patient?_id=${old.id}`;
  }

  private async found(entry: JsonObject): Promise<Resource[]> {
    return (await this.search.matching('Patient', parseQuery(patientSearchOf(entry) ?? ''), 3)).map(resourceOf);
  }
}
