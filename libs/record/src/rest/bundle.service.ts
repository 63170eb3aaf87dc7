import { Injectable } from '@nestjs/common';
import { pauseIfBusy } from '#database';
import { isResourceType } from '#fhir';
import { httpStatusOf } from '#http';
import { DomainError, TooLarge } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { countLoaded } from '../store/load-budget.js';
import { Versioning } from '../store/versioning.js';
import type { MessageOf } from '../write/patient-claims.js';
import { withTargets } from '../write/placeholders.js';
import type { WriteRequest, WriteResult } from '../write/write-request.js';
import { WriteService } from '../write/write.service.js';
import { bundleInPieces, withText } from '../search/bundles.js';
import { envelopeOf, requestIn } from './envelope.js';
import { entryResponse, type FhirResponse } from './fhir-response.js';
import { FhirRouter, type Routed } from './fhir-router.js';
import { writeResponse } from './interaction.service.js';
import { type RestRequest, writeRequestOf } from './rest-request.js';
import { inEntry, issuesOf, outcomeOf, Refusal } from '../outcome.js';

const MAX_READS = 1000;
const MAX_READ_MEGABYTES = 64;

/** The number and size of a Bundle's reads so far. */
interface ReadCount {
  reads: number;
  characters: number;
}

type EntryReader = (entry: unknown) => Routed;

/** Batches and transactions. Their entries go through the same route table as HTTP requests. */
@Injectable()
export class BundleService {
  constructor(
    private readonly router: FhirRouter,
    private readonly writer: WriteService,
    private readonly versioning: Versioning,
    private readonly catalogue: Catalogue,
  ) {}

  async process({ body, isLenient, returns = 'minimal' }: RestRequest): Promise<FhirResponse> {
    const { type, entries } = envelopeOf(body);
    const read = this.reader(isLenient, returns);
    const responses =
      type === 'batch' ? await this.batch(entries, read) : (await this.transaction(entries, read)).responses;
    return { status: 200, pieces: this.piecesOf(type, responses) };
  }

  /** Runs a transaction that the server has built, and also returns the results of its writes. */
  async transact(body: unknown, messageOf: MessageOf | null): Promise<{ text: string; results: WriteResult[] }> {
    const { entries } = envelopeOf(body);
    const { responses, results } = await this.transaction(entries, this.reader(false, 'minimal'), messageOf);
    return { text: this.piecesOf('transaction', responses).join(''), results };
  }

  /** Takes the entries' locks, so that a caller can read what they will change before it calls `transact`. */
  lockAhead(entries: unknown[], read = this.reader(false, 'minimal')): Promise<void> {
    return this.writer.lockAhead(entries.flatMap((entry) => writeIn(entry, read) ?? []));
  }

  private reader(isLenient: boolean, returns: string): EntryReader {
    return (entry) => this.router.routeEntry({ isLenient, returns, ...requestIn(entry, this.versioning.base) });
  }

  private piecesOf(type: string, responses: FhirResponse[]): string[] {
    const texts = responses.map((response) => {
      const fullUrl = response.text && response.version && `${this.versioning.base}/${response.version.reference}`;
      return withText({ fullUrl, response: entryResponse(response) }, 'resource', response.text);
    });
    return bundleInPieces(`${type}-response`, texts);
  }

  /** Each entry succeeds or fails alone. The successful ones commit together, with the request's audit event. */
  private async batch(entries: unknown[], read: EntryReader): Promise<FhirResponse[]> {
    const responses: FhirResponse[] = [];
    const readCount = { reads: 0, characters: 0 };
    await this.lockAhead(entries, read);
    for (const entry of entries) {
      try {
        const routed = read(entry);
        countLoaded();
        responses.push(await (isRead(routed) ? this.read(routed, readCount) : this.router.run(routed)));
      } catch (error) {
        if (!(error instanceof DomainError)) throw error;
        responses.push({ status: httpStatusOf(error), outcome: outcomeOf(issuesOf(error)) });
      }
      await pauseIfBusy();
    }
    return responses;
  }

  private async transaction(
    entries: unknown[],
    read: EntryReader,
    messageOf?: MessageOf | null,
  ): Promise<{ responses: FhirResponse[]; results: WriteResult[] }> {
    const requests: Routed[] = [];
    const writes = [];
    const fullUrls = new Set<unknown>();
    for (const [entry, given] of entries.entries()) {
      const routed = await inEntry(entry, () => read(given));
      requests.push(routed);
      if (isRead(routed)) continue;
      const { fullUrl } = given as { fullUrl?: string };
      if (fullUrl && fullUrls.has(fullUrl))
        throw Refusal.at(`Bundle.entry[${entry}].fullUrl`, 'An earlier entry has the same fullUrl.');
      fullUrls.add(fullUrl);
      writes.push({ entry, fullUrl, ...(await inEntry(entry, () => writeOf(routed))) });
    }

    const results = writes.length > 0 ? await this.writer.write(writes, messageOf) : [];
    const written = new Map(writes.map(({ entry }, index) => [entry, results[index]]));
    const targets = new Map(writes.map(({ fullUrl }, index) => [fullUrl, results[index]?.row?.reference]));
    const responses: FhirResponse[] = [];
    const readCount = { reads: 0, characters: 0 };
    for (const [entry, routed] of requests.entries()) {
      const result = written.get(entry);
      if (result) responses.push(writeResponse(result, routed.request));
      else responses.push(await inEntry(entry, () => this.read(this.withEntryTargets(routed, targets), readCount)));
    }
    return { responses, results };
  }

  /** A search may name another entry by its full URL. */
  private withEntryTargets(routed: Routed, targets: ReadonlyMap<unknown, string | undefined>): Routed {
    const { request } = routed;
    const [type = ''] = request.segments;
    if (!isResourceType(type)) return routed;
    const query = withTargets(request.query, this.catalogue.parameters.of(type), (url) => targets.get(url));
    return { ...routed, request: { ...request, query } };
  }

  private async read(routed: Routed, readCount: ReadCount): Promise<FhirResponse> {
    if (++readCount.reads > MAX_READS) throw new TooLarge(`A Bundle may hold ${MAX_READS} reads. Split it.`);
    if (readCount.characters >= MAX_READ_MEGABYTES * 2 ** 20)
      throw new TooLarge(`A Bundle's reads stop once they have given over ${MAX_READ_MEGABYTES} MB. Split it.`);
    const response = await this.router.run(routed);
    readCount.characters += response.text?.length ?? 0;
    await pauseIfBusy();
    return response;
  }
}

const isRead = ({ row }: Routed): boolean => row.entry === 'read';
const writeOf = ({ request, params }: Routed): WriteRequest => writeRequestOf(request, params.type, params.id);

/** Returns undefined for a read, and for an invalid entry, whose error is reported when it runs. */
function writeIn(entry: unknown, read: EntryReader): WriteRequest | undefined {
  try {
    const routed = read(entry);
    return isRead(routed) ? undefined : writeOf(routed);
  } catch (error) {
    if (error instanceof DomainError) return undefined;
    throw error;
  }
}
