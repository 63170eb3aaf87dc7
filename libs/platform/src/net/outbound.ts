import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import {
  type IncomingHttpHeaders,
  type IncomingMessage,
  Agent as PlainAgent,
  request as plainRequest,
} from 'node:http';
import { Agent as SecureAgent, request as secureRequest } from 'node:https';
import { isIP } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { MIMEType } from 'node:util';
import { Injectable } from '@nestjs/common';
import { decodeText, displayText } from '#text';
import { Settings } from '../config/settings.js';
import { VERSION } from '../config/version.js';
import { isInRanges, isPublicAddress } from './addresses.js';

const MAX_REDIRECTS = 3;
const REDIRECTS = [301, 302, 303, 307, 308];
/** The timeout is below the five seconds after which many servers close an idle connection. */
const POOL = { keepAlive: true, timeout: 2000 };

export interface OutboundRequest {
  method?: 'GET' | 'POST' | 'PUT';
  headers?: Record<string, string>;
  body?: string;
  /** The time limit for the whole request and response. */
  milliseconds: number;
  /** The time limit for receiving no data. */
  silentMilliseconds?: number;
  /** The size limit of the response body. */
  maxBytes: number;
  signal?: AbortSignal;
  /** A host that is allowed because the operator named it in a setting. */
  trustedHost?: string;
}

export interface OutboundResponse<Body> {
  status: number;
  headers: IncomingHttpHeaders;
  body: Body;
}

/** Its message completes a sentence about the URL, and quotes nothing from it. */
export class OutboundError extends Error {
  override readonly name = 'OutboundError';

  /** @param isRefusal The request was not sent, or a retry would fail in the same way. */
  constructor(
    readonly fault: string,
    readonly isRefusal: boolean,
  ) {
    super(`The URL ${fault}.`);
  }
}

/** Returns the reason, if any, why the server may not call a URL that resolves to these addresses. */
export function refusalFor(url: URL, addresses: string[], allowed: readonly string[]): string | undefined {
  if (url.protocol !== 'https:' && url.protocol !== 'http:') return 'is not an https URL';
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const isNamed = allowed.some((host) => [url.hostname, `${url.hostname}:${port}`].includes(host.toLowerCase()));
  const unlisted = isNamed ? [] : addresses.filter((address) => !isInRanges(address, allowed));
  if (!unlisted.every(isPublicAddress)) return 'is a private address that RAI_OUTBOUND_ALLOW does not list';
  return url.protocol === 'http:' && unlisted.length > 0
    ? 'is not https, and RAI_OUTBOUND_ALLOW does not list it'
    : undefined;
}

/** Sends all outbound HTTP requests. It connects only to addresses that it has checked, also after a redirect. */
@Injectable()
export class Outbound {
  private readonly agents = { 'http:': new PlainAgent(POOL), 'https:': new SecureAgent(POOL) };

  constructor(private readonly settings: Settings) {}

  /** Checks a URL without asking DNS, whose response may change before the request is sent. */
  faultIn(address: string): string | undefined {
    if (!URL.canParse(address)) return 'is not a URL';
    const url = new URL(address);
    if (url.username || url.password) return 'must not hold a username or password';
    const literal = url.hostname === 'localhost' ? '127.0.0.1' : literalIn(url);
    const mayBeListed = url.protocol === 'https:' || this.settings.outboundAllow.length > 0;
    if (!literal && !mayBeListed) return 'is not an https URL';
    return refusalFor(url, literal ? [literal] : [], this.settings.outboundAllow);
  }

  async send(address: string, request: OutboundRequest): Promise<OutboundResponse<string>> {
    const { body, ...head } = await this.open(address, request);
    const bytes = await buffer(body);
    const charset = charsetIn(head.headers['content-type']);
    // The status alone identifies an error response, so badly encoded text in one is tolerated.
    if (head.status >= 300) return { ...head, body: displayText(bytes, charset) };
    const refusal = (fault: string): Error =>
      new OutboundError(`gave an answer that ${fault} Or name its real charset in Content-Type`, true);
    return { ...head, body: decodeText(bytes, { charset, refusal }) };
  }

  /** Only a GET follows redirects. Read the body, or `discard` it. */
  async open(
    address: string,
    request: OutboundRequest,
  ): Promise<OutboundResponse<AsyncIterable<Buffer>> & { discard(): void }> {
    const deadline = Date.now() + request.milliseconds;
    let url = new URL(address);
    let { headers } = request;
    for (let redirects = 0; ; redirects++) {
      const response = await this.connect(url, { ...request, headers }, deadline).catch(explain);
      const status = response.statusCode ?? 0;
      const { location } = response.headers;
      if (!location || !REDIRECTS.includes(status) || (request.method ?? 'GET') !== 'GET')
        return {
          status,
          headers: response.headers,
          body: limited(response, request.maxBytes),
          discard: () => discard(response),
        };
      response.destroy();
      if (redirects === MAX_REDIRECTS || !URL.canParse(location, url.href))
        throw new OutboundError('redirects too often, or to no URL', true);
      const next = new URL(location, url);
      // Credentials must not be sent to another origin.
      if (next.origin !== url.origin) headers = { accept: headers?.accept ?? '*/*' };
      url = next;
    }
  }

  private async connect(url: URL, request: OutboundRequest, deadline: number): Promise<IncomingMessage> {
    const { method = 'GET', body, signal, trustedHost, silentMilliseconds = request.milliseconds } = request;
    const literal = literalIn(url);
    const found: LookupAddress[] = literal
      ? [{ address: literal, family: isIP(literal) }]
      : await lookup(url.hostname, { all: true });
    const allowed = [...this.settings.outboundAllow, ...(trustedHost ? [trustedHost] : [])];
    const addresses = found.map((one) => one.address);
    const fault = refusalFor(url, addresses, allowed);
    if (fault) throw new OutboundError(fault, true);

    return new Promise((resolve, reject) => {
      let response: IncomingMessage | undefined;
      const sending = (url.protocol === 'https:' ? secureRequest : plainRequest)(url, {
        method,
        signal,
        timeout: silentMilliseconds,
        agent: this.agents[url.protocol as 'https:'],
        headers: { 'user-agent': `rai-api/${VERSION}`, ...request.headers },
        lookup: (_host, { all }, done) =>
          all ? done(null, found) : done(null, String(found[0]?.address), found[0]?.family),
      });
      const giveUp = (): unknown => (response ?? sending).destroy(new OutboundError('did not answer in time', false));
      const timer = setTimeout(giveUp, deadline - Date.now());
      sending.on('timeout', giveUp).on('close', () => clearTimeout(timer));
      sending
        .on('response', (given) => resolve((response = given)))
        .on('error', reject)
        .end(body);
    });
  }
}

/** Returns `Retry-After` in seconds. */
export function retryAfterIn({ 'retry-after': given = '' }: IncomingHttpHeaders): number | undefined {
  const seconds = /^\d+$/.test(given) ? Number(given) : (Date.parse(given) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

/** Reading a short response to its end keeps the connection usable for the next request. */
function discard(response: IncomingMessage): void {
  let left = 4096;
  response.on('error', () => undefined).on('data', ({ length }: Buffer) => (left -= length) < 0 && response.destroy());
}

function literalIn({ hostname }: URL): string | undefined {
  const address = hostname.replace(/^\[|\]$/g, '');
  return isIP(address) ? address : undefined;
}

async function* limited(response: IncomingMessage, maxBytes: number): AsyncIterable<Buffer> {
  let left = maxBytes;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((left -= chunk.length) < 0) throw new OutboundError(`answered with more than ${maxBytes} bytes`, true);
      yield chunk;
    }
  } catch (error) {
    explain(error);
  }
}

function explain(error: unknown): never {
  if (error instanceof OutboundError) throw error;
  throw new OutboundError(`could not be reached (${(error as NodeJS.ErrnoException).code ?? 'no answer'})`, false);
}

function charsetIn(contentType = ''): string | undefined {
  try {
    return new MIMEType(contentType).params.get('charset') ?? undefined;
  } catch {
    return undefined;
  }
}
