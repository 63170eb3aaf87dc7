import { Injectable } from '@nestjs/common';
import { MergeService } from '#care';
import { isJsonObject, type JsonObject, objectsIn, type Resource } from '#fhir';
import { KEY_SYSTEM } from '#mapper';
import { Conflict } from '#platform';
import { parseQuery, replacing, resourceOf, SearchService, Twins, WriteService } from '#record';
import { keyOf } from './identity-checks.js';

const isKey = (type: string, { system }: JsonObject): boolean => system === KEY_SYSTEM || type === 'Encounter';

const searchOf = ({ request }: JsonObject): string | undefined =>
  isJsonObject(request) ? /^Patient\?(.+)$/.exec(String(request.url))?.[1] : undefined;

/** Carries out the merges that a transaction describes: a Patient that is `replaced-by` another of its entries. */
@Injectable()
export class PatientMerges {
  constructor(
    private readonly merges: MergeService,
    private readonly search: SearchService,
    private readonly writer: WriteService,
    private readonly twins: Twins,
  ) {}

  /** Gives the entries that are left to store. */
  async carryOut(entries: JsonObject[]): Promise<JsonObject[]> {
    const done = new Set<JsonObject>();
    for (const retired of entries.filter(searchOf)) {
      const link = objectsIn((retired.resource as Resource | undefined)?.link).find(
        ({ type }) => type === 'replaced-by',
      );
      const url = isJsonObject(link?.other) && link.other.reference;
      const survivor = entries.find((entry) => entry !== retired && entry.fullUrl === url && searchOf(entry));
      if (!survivor || !isJsonObject(survivor.resource)) continue;
      await this.merge(retired, survivor);
      done.add(retired);
    }
    return entries.filter((entry) => !done.has(entry));
  }

  /** The survivor gets the old identifiers, so that a late result under one of them still finds the resident. */
  private async merge(retired: JsonObject, survivor: JsonObject): Promise<void> {
    await this.twins.prepareToDelete();
    const [olds, news] = [await this.found(searchOf(retired)), await this.found(searchOf(survivor))];
    const sent = survivor.resource as Resource;
    // An identifier that both carry, such as the national one, finds both.
    const [old, secondOld] = olds.length > 1 ? olds.filter((one) => !news.some(({ id }) => id === one.id)) : olds;
    const [kept, secondKept] = news.filter(({ id }) => id !== old?.id);
    if (secondOld ?? secondKept ?? (olds.length > 1 && !old))
      throw new Conflict('The identifiers do not tell which resident is to be merged into which.');

    const current = new Set(objectsIn(sent.identifier).map(keyOf));
    const former = objectsIn((old && kept ? old : (retired.resource as Resource)).identifier)
      .filter(
        (identifier) =>
          !current.has(keyOf(identifier)) && !objectsIn(kept?.identifier).map(keyOf).includes(keyOf(identifier)),
      )
      .map((identifier) => ({ ...identifier, use: 'old' }));
    sent.identifier = [...objectsIn(sent.identifier), ...former];
    if (!old) return;
    // Only one of them is stored, and so gets the new identifier.
    if (!kept) return void ((survivor.request as JsonObject).url = `Patient?_id=${old.id}`);

    await this.merges.merge(String(old.id), String(kept.id), isKey);
    // Read again, now that the merge holds its lock.
    const [{ identifier: _moved, ...rest } = old] = await this.found(`_id=${old.id}`);
    const link = [...objectsIn(rest.link), { other: { reference: `Patient/${kept.id}` }, type: 'replaced-by' }];
    await this.writer.write([replacing({ ...rest, active: false, link })]);
  }

  private async found(search = ''): Promise<Resource[]> {
    return (await this.search.matching('Patient', parseQuery(search), 3)).map(resourceOf);
  }
}
