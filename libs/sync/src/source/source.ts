import { setTimeout as sleep } from 'node:timers/promises';
import {
  FhirJsonError,
  foreignId,
  isJsonObject,
  type JsonObject,
  objectsIn,
  parseFhirJson,
  type Resource,
  stringifyFhirJson,
} from '#fhir';
import {
  isoInstant,
  type Outbound,
  type OutboundResponse,
  OutboundError,
  type OutboundRequest,
  retryAfterIn,
  sha256,
  Unprocessable,
} from '#platform';
import { FHIR_JSON } from '#record';
import { clip } from '#text';
import { urlOf } from '../mapping/mapping.js';
import { type Page, pageOf, type SourceResource } from './page.js';
import { tokenFor } from './source-token.js';
import { OWN_IDENTIFIER, SourceFailed, type SyncOptions } from '../run/sync-options.js';

const LIMITS = { milliseconds: 120_000, maxBytes: 64 * 1024 * 1024 };
const MAX_TRIES = 8;
const MAX_WAIT_SECONDS = 3600;
const MAX_PAGES = 1_000_000;
/** A link's `local` must hold the reference to what was pushed. */
const MAX_PUSHED_ID = 170;

/** The client for the remote FHIR server. */
export class Source {
  private token: string | undefined;

  constructor(
    private readonly options: SyncOptions,
    private readonly outbound: Outbound,
    private readonly signal: AbortSignal,
  ) {}

  /** Yields each page's resources with the source's time of that page. A page may be empty or repeat resources. */
  async *search(type: string, since: number | undefined): AsyncIterable<Page & { at: number }> {
    const query = new URLSearchParams({ _count: '200', ...(since && { _lastUpdated: `ge${isoInstant(since)}` }) });
    const seen = new Set<string>();
    for (let url: string | undefined = `${this.options.url}/${type}?${query.toString()}`; url;) {
      const asked = Date.now();
      const response = await this.authorizedSend(url);
      const bundle = resourceIn(response);
      if (response.status !== 200 || bundle?.resourceType !== 'Bundle')
        throw new SourceFailed(`Searching for ${type}, ${describeFailure(response)}`);
      const { resources, notices } = pageOf(bundle, type);
      // Some servers keep the position themselves and repeat one link, so a page is identified by its content too.
      const mark = sha256(url + resources.map(({ id }) => id).join());
      if (seen.has(mark) || seen.size === MAX_PAGES)
        throw new SourceFailed(`The source's pages of ${type} go in a circle.`);
      seen.add(mark);
      yield { resources, notices, at: (Date.parse(response.headers.date ?? '') || Date.now()) - (Date.now() - asked) };
      url = this.nextOf(bundle, url);
    }
  }

  async read(reference: string): Promise<SourceResource | undefined> {
    const response = await this.authorizedSend(urlOf(reference, this.options));
    if ([403, 404, 410].includes(response.status)) return undefined;
    const resource = resourceIn(response);
    const id = foreignId(resource?.id);
    if (!resource || !id || `${resource.resourceType}/${id}` !== reference)
      throw new SourceFailed(`Reading a resource, ${describeFailure(response)}`);
    return { ...resource, id };
  }

  /**
   * Sends a conditional update, which works where clients may not choose ids. Returns the remote reference, if known.
   */
  async push(resource: Resource, identifier: string): Promise<string | undefined> {
    const type = resource.resourceType;
    const url = `${this.options.url}/${type}?${new URLSearchParams({ identifier: `${OWN_IDENTIFIER}|${identifier}` }).toString()}`;
    const response = await this.authorizedSend(url, {
      method: 'PUT',
      body: stringifyFhirJson(resource),
      headers: { 'content-type': FHIR_JSON },
    });
    if (response.status >= 300) throw new Unprocessable(`Pushing it, ${describeFailure(response)}`);
    const stored = resourceIn(response);
    const id =
      stored?.resourceType === type
        ? stored.id
        : new RegExp(`${type}/([^/?]+)`).exec(response.headers.location ?? '')?.[1];
    const given = foreignId(id);
    return given && given.length <= MAX_PUSHED_ID ? `${type}/${given}` : undefined;
  }

  /** The token goes only to the source. Behind a proxy, servers often name their inside host in this link. */
  private nextOf({ link }: JsonObject, current: string): string | undefined {
    const given = objectsIn(link).find(({ relation }) => relation === 'next')?.url;
    if (typeof given !== 'string' || given === '') return undefined;
    const base = new URL(this.options.url);
    const next = URL.canParse(given, current) ? new URL(given, current) : undefined;
    if (!next || (next.origin !== base.origin && !next.pathname.startsWith(base.pathname)))
      throw new SourceFailed("The source's link to the next page leads elsewhere.");
    return base.origin + next.pathname + next.search;
  }

  private async authorizedSend(url: string, request: Partial<OutboundRequest> = {}): Promise<OutboundResponse<string>> {
    for (let isRenewed = false; ; isRenewed = true) {
      if (this.options.clientId) this.token ??= await tokenFor(this.options, (...asked) => this.send(...asked));
      const headers = {
        accept: FHIR_JSON,
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...request.headers,
      };
      const response = await this.send(url, { ...request, headers });
      if (response.status !== 401) return response;
      if (!this.token) throw new SourceFailed(`Give --client-id to sign in, as ${describeFailure(response)}`);
      if (isRenewed) throw new SourceFailed(`Signing in did not help: ${describeFailure(response)}`);
      this.token = undefined;
    }
  }

  private async send(url: string, request: Partial<OutboundRequest>): Promise<OutboundResponse<string>> {
    for (let tries = 1; ; tries++) {
      const response = await this.outbound
        .send(url, { ...LIMITS, ...request, signal: this.signal })
        .catch((error: unknown) => {
          if (!(error instanceof OutboundError)) throw error;
          return error;
        });
      const isError = response instanceof OutboundError;
      if (!isError && response.status !== 429 && response.status < 500) return response;
      const seconds = (isError ? undefined : retryAfterIn(response.headers)) ?? 2 ** tries / 8;
      if ((isError && response.isRefusal) || tries === MAX_TRIES || seconds > MAX_WAIT_SECONDS)
        throw new SourceFailed(isError ? response.message : `After ${tries} tries, ${describeFailure(response)}`);
      await sleep(seconds * 1000, undefined, { signal: this.signal });
    }
  }
}

function resourceIn({ body }: OutboundResponse<string>): Resource | undefined {
  try {
    const value = parseFhirJson(body);
    return isJsonObject(value) ? (value as Resource) : undefined;
  } catch (error) {
    if (error instanceof FhirJsonError) return undefined;
    throw error;
  }
}

function describeFailure(response: OutboundResponse<string>): string {
  const [{ diagnostics } = {}] = objectsIn(resourceIn(response)?.issue);
  const reason =
    typeof diagnostics === 'string'
      ? `: ${clip(diagnostics, 300)}`
      : response.status < 300
        ? ', but not with the FHIR JSON that was asked for.'
        : '.';
  return `the source answered ${response.status}${reason}`;
}
