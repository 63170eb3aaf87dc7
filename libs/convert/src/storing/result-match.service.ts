import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import {
  extensionOf,
  isOutdated,
  type JsonObject,
  KEY_SYSTEM,
  objectsIn,
  RECORDED_EXTENSION,
  type Resource,
  SERIES_SYSTEM,
} from '#fhir';
import { escaped, idOf, replacing, resourceOf, SearchService, WriteService } from '#record';
import { DisplacedResultService, displacing } from './displaced-result.service.js';
import { type StoreOutcome, withoutExtension } from './entries.js';
import {
  DISPLACED,
  formerKeysOf,
  isCorrection,
  isSameTime,
  mayBeOriginalOf,
  mayHideDraw,
  numberOf,
  ORIGINAL_MISSING,
  pairObservations,
  pairReports,
  type SentEntry,
  sharesKey,
  timeOf,
  valuesOf,
} from './result-pairs.js';

/** A standing order of four draws a day has this many in three years. */
const MAX_REPORTS = 5000;
const IDS_PER_SEARCH = 400;

const pointAt = (sent: SentEntry, { resourceType, id }: Resource): string =>
  (sent.request.url = `${resourceType}?_id=${id}`);
const create = (sent: SentEntry): unknown => (sent.request = { method: 'POST', url: sent.resource.resourceType });
const referencesIn = (list: unknown): string[] => objectsIn(list).map(({ reference }) => String(reference));
const extend = (resource: Resource, extension: JsonObject): unknown =>
  (resource.extension = [...objectsIn(resource.extension), extension]);

/** Creates a new result if the entry's key would match a stored one that has since moved to another time. */
function keepApart(sent: SentEntry, stored: Resource[]): void {
  if (stored.some((one) => sharesKey(one, sent.resource))) create(sent);
}

export const isSeriesReport = ({ resource }: SentEntry): boolean =>
  resource.resourceType === 'DiagnosticReport' && valuesOf(resource, SERIES_SYSTEM).length > 0;

/** Points a message's reports and results at the stored ones that they update. Their keys alone are not enough. */
@Injectable()
export class ResultMatchService {
  constructor(
    private readonly search: SearchService,
    private readonly writer: WriteService,
    private readonly displaced: DisplacedResultService,
  ) {}

  /** @param patient The resident's reference, or undefined if the message will create them. */
  async match(entries: SentEntry[], patient: string | undefined, remarks: StoreOutcome): Promise<void> {
    const reports = entries.filter(isSeriesReport);
    if (reports.length === 0) return;
    const byUrl = new Map(entries.map((entry) => [entry.fullUrl, entry]));
    const partsOf = (list: unknown): SentEntry[] => referencesIn(list).flatMap((url) => byUrl.get(url) ?? []);
    const corrections = new Set(
      reports.filter((report) =>
        [report, ...partsOf(report.resource.result)].some((one) => isCorrection(one.resource)),
      ),
    );
    const stored = patient ? await this.reportsLike(reports, patient) : [];
    const pairs = pairReports(reports, stored, corrections);
    for (const report of reports) {
      const found = pairs.get(report);
      const results = partsOf(report.resource.result);
      if (!found) {
        const namesakes = stored.filter((one) => sharesKey(one, report.resource));
        if (namesakes.length > 0)
          for (const one of [report, ...results, ...partsOf(report.resource.specimen)]) create(one);
        if (corrections.has(report)) extend(report.resource, { url: ORIGINAL_MISSING, valueBoolean: true });
        if (corrections.has(report) && stored.length > 0)
          remarks.warnings.push(
            'The correction fits none of the stored reports of its number, and was stored beside them.',
          );
        continue;
      }
      pointAt(report, found);
      const held = corrections.has(report) ? found : await this.withOriginal(found, report.resource, remarks);
      const specimens = referencesIn(held.specimen);
      for (const [index, specimen] of partsOf(report.resource.specimen).entries())
        if (specimens[index]?.startsWith('Specimen/'))
          pointAt(specimen, { resourceType: 'Specimen', id: idOf(specimens[index]) });
      await this.matchResults(report, results, held, corrections.has(report), remarks);
    }
  }

  private async matchResults(
    report: SentEntry,
    results: SentEntry[],
    held: Resource,
    corrects: boolean,
    remarks: StoreOutcome,
  ): Promise<void> {
    const sent = report.resource;
    const stored = await this.resultsOf(held);
    const isMoved = !isSameTime(held, sent);
    const isLate = isOutdated(held, sent);
    const pairs = pairObservations(results, stored, sent, held);
    for (const result of results) if (!pairs.has(result)) keepApart(result, stored);
    for (const [result, found] of pairs) pointAt(result, found);
    if ([...pairs].some(([result, found]) => mayHideDraw(found, result.resource)))
      remarks.warnings.push(
        'Two final values of one order have no time of day, and only the later is kept. Send OBR-7 or OBX-14 to keep draws apart.',
      );

    if (isMoved && corrects && !isLate && timeOf(held) && timeOf(sent)) {
      extend(sent, displacing(held, [...pairs.values()]));
      if (!mayBeOriginalOf(held, sent)) extend(sent, { url: ORIGINAL_MISSING, valueBoolean: true });
      remarks.warnings.push(`The correction moved a report from ${timeOf(held)} to ${timeOf(sent)}.`);
    } else if (isMoved && !corrects && extensionOf(held, ORIGINAL_MISSING) && !sharesKey(held, sent)) {
      remarks.doubt =
        `The report of ${timeOf(sent)} was taken for the original of the corrected one of ${timeOf(held)}. ` +
        "If it is another draw, the feed replays it when that one's original comes.";
      // With its keys on the corrected report, a replay would be taken for the original again.
      for (const { resource } of [report, ...pairs.keys()]) {
        const others = objectsIn(resource.identifier).filter(({ system }) => system !== KEY_SYSTEM);
        if (others.length > 0) resource.identifier = others;
        else delete resource.identifier;
      }
    }
    if (isMoved && !corrects && timeOf(held) && held.status !== 'registered') {
      delete sent.effectiveDateTime;
      delete sent.effectivePeriod;
      if (isCorrection(held) && sent.status === 'final') sent.status = held.status;
    }

    if (isLate && held.status === 'cancelled') for (const { resource } of results) resource.status = 'cancelled';
    if (isLate || sent.status !== 'cancelled') return;
    const named = new Set(pairs.values());
    const remaining = stored.filter(
      (one) => !named.has(one) && !['cancelled', 'entered-in-error'].includes(String(one.status)),
    );
    if (remaining.length > 0) await this.writer.write(remaining.map((one) => replacing(cancelled(one, sent))));
  }

  /** If a corrected report's own original comes after it, the correction was not of the draw that it had replaced. */
  private async withOriginal(found: Resource, sent: Resource, remarks: StoreOutcome): Promise<Resource> {
    const isExact = isSameTime(found, sent);
    const isOwn = (isExact || !sharesKey(found, sent)) && timeOf(sent) !== undefined && isOutdated(found, sent);
    const held = isOwn && extensionOf(found, DISPLACED) ? await this.displaced.restore(found) : found;
    if (isExact && extensionOf(held, ORIGINAL_MISSING)) {
      await this.writer.write([replacing(withoutExtension(held, ORIGINAL_MISSING))]);
      remarks.settlesDoubts = true;
    }
    // The report is returned with its extension, as its results must still be matched with their originals.
    return held;
  }

  private async reportsLike(reports: SentEntry[], patient: string): Promise<Resource[]> {
    const values = reports.flatMap((sent) => [
      ...valuesOf(sent.resource, SERIES_SYSTEM),
      ...formerKeysOf(sent),
      (numberOf(sent.resource, 'FILL') ?? numberOf(sent.resource, 'PLAC'))?.value,
    ]);
    const found = new Map<string, Resource>();
    for (const part of chunks(
      [...new Set(values)].filter((one) => typeof one === 'string'),
      IDS_PER_SEARCH,
    )) {
      const query: [string, string][] = [
        ['identifier', part.map(escaped).join(',')],
        ['patient', patient],
      ];
      for (const row of await this.search.matching('DiagnosticReport', query, MAX_REPORTS))
        found.set(row.reference, resourceOf(row));
    }
    return [...found.values()];
  }

  private async resultsOf({ result, subject }: Resource): Promise<Resource[]> {
    const ids = referencesIn(result).flatMap((one) => (one.startsWith('Observation/') ? idOf(one) : []));
    const found: Resource[] = [];
    for (const part of chunks(ids, IDS_PER_SEARCH)) {
      const query: [string, string][] = [
        ['_id', part.join(',')],
        ['patient', referencesIn([subject]).join()],
      ];
      found.push(...(await this.search.matching('Observation', query, part.length)).map(resourceOf));
    }
    return found;
  }
}

/** A cancelled result takes the report's times, so that a late copy of the result does not restore it. */
function cancelled(result: Resource, report: Resource): Resource {
  const changed: Resource = { ...withoutExtension(result, RECORDED_EXTENSION), status: 'cancelled' };
  const recorded = extensionOf(report, RECORDED_EXTENSION);
  if (recorded) extend(changed, recorded);
  if (report.issued) changed.issued = report.issued;
  return changed;
}
