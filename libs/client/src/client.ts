import createFetchClient, {
  type Client,
  type ClientPathsWithMethod,
  type MaybeOptionalInit,
  type MethodResponse,
} from 'openapi-fetch';
import { type RetryOptions, retrying } from './retry.js';
import type { components, paths } from './schema.js';
import { type Auth, TokenKeeper } from './tokens.js';

export type Schemas = components['schemas'];

export interface ClientOptions extends RetryOptions {
  /** The server's URL, such as `https://rai.example.org`. */
  url: string;
  auth: Auth;
  fetch?: (request: Request) => Promise<Response>;
}

export interface Page<Item> {
  items: Item[];
  /** The cursor of the next page, if there is one. */
  cursor?: string;
}

type Raw = Client<paths, 'application/json' | 'application/fhir+json' | 'image/png' | 'text/csv'>;
const METHODS = ['get', 'post', 'put', 'patch', 'delete'] as const;
type Method = (typeof METHODS)[number];
type PathOf<M extends Method> = ClientPathsWithMethod<Raw, M>;
type Arguments<Init> = undefined extends Init ? [init?: Init] : [init: Init];
type InitOf<M extends Method, P extends PathOf<M>> = Arguments<MaybeOptionalInit<paths[P], M>>;
type ItemOf<Body> = Body extends readonly (infer Item)[] ? Item : never;
type Listed<P extends PathOf<'get'>> = ItemOf<MethodResponse<Raw, 'get', P>>;

/** Returns the response body, or throws a `RaiError`. */
type Call<M extends Method> = <P extends PathOf<M>>(
  path: P,
  ...init: InitOf<M, P>
) => Promise<[MethodResponse<Raw, M, P>] extends [never] ? undefined : MethodResponse<Raw, M, P>>;

export interface RaiClient {
  get: Call<'get'>;
  post: Call<'post'>;
  put: Call<'put'>;
  patch: Call<'patch'>;
  delete: Call<'delete'>;
  /** One page of a `/v2` collection. */
  page: <P extends PathOf<'get'>>(path: P, ...init: InitOf<'get', P>) => Promise<Page<Listed<P>>>;
  /** Every item of a `/v2` collection, fetched a page at a time. */
  all: <P extends PathOf<'get'>>(path: P, ...init: InitOf<'get', P>) => AsyncIterable<Listed<P>>;
  /** The `openapi-fetch` client beneath, with the same tokens and retries, for headers and files. */
  raw: Raw;
}

interface Init {
  params?: { query?: object };
}
type Untyped = (method: Method, path: string, init?: Init) => Promise<{ data?: unknown; response: Response }>;

export function createClient(options: ClientOptions): RaiClient {
  const baseUrl = options.url.replace(/\/+$/, '');
  const raw: Raw = createFetchClient({ baseUrl, bodySerializer, fetch: authorizedFetch(baseUrl, options) });
  const request = raw.request as Untyped;

  const call = (method: Method) => async (path: string, init?: Init) => (await request(method, path, init)).data;
  async function page(path: string, init?: Init): Promise<Page<unknown>> {
    const { data, response } = await request('get', path, init);
    const [, next] = /<([^>]+)>; rel="next"/.exec(response.headers.get('link') ?? '') ?? [];
    return { items: data as unknown[], cursor: next && (new URL(next).searchParams.get('cursor') ?? undefined) };
  }
  async function* all(path: string, init: Init = {}): AsyncIterable<unknown> {
    for (let query = init.params?.query; ;) {
      const { items, cursor } = await page(path, { ...init, params: { ...init.params, query } });
      yield* items;
      if (!cursor) return;
      query = { ...query, cursor };
    }
  }
  const calls = Object.fromEntries(METHODS.map((method) => [method, call(method)]));
  return { ...calls, page, all, raw } as RaiClient;
}

/** Text and files go as they are, an object that holds a file as a form, and any other as JSON. */
function bodySerializer(body: unknown): unknown {
  if (typeof body === 'string' || body instanceof Blob || body instanceof FormData) return body;
  const fields = Object.entries(body as Record<string, string | Blob | undefined>);
  if (!fields.some(([, value]) => value instanceof Blob)) return JSON.stringify(body);
  const form = new FormData();
  for (const [name, value] of fields) if (value !== undefined) form.append(name, value);
  return form;
}

function authorizedFetch(baseUrl: string, options: ClientOptions): (request: Request) => Promise<Response> {
  const send = options.fetch ?? ((request: Request) => fetch(request));
  const keeper = new TokenKeeper(options.auth, (body, isRepeatable) =>
    retrying(() => send(new Request(`${baseUrl}/oauth/token`, { method: 'POST', body })), { ...options, isRepeatable }),
  );
  return async (request) => {
    const { method, headers, signal } = request;
    if (method === 'POST' && !headers.has('idempotency-key')) headers.set('idempotency-key', crypto.randomUUID());
    const sendWith = (token: string): Promise<Response> => {
      const copy = request.clone();
      copy.headers.set('authorization', `Bearer ${token}`);
      return send(copy);
    };
    const once = async (): Promise<Response> => {
      const token = await keeper.current().catch(asFinal);
      const response = await sendWith(token);
      const renewed = response.status === 401 ? await keeper.current(token).catch(asFinal) : token;
      if (renewed === token) return response;
      await response.body?.cancel();
      return sendWith(renewed);
    };
    // A PATCH is not repeated, as a JSON Patch may append to a list.
    return retrying(once, { ...options, signal, isRepeatable: method !== 'PATCH' });
  };
}

/** A token request has had its own retries, so its lost connection must not be retried again. */
function asFinal(error: unknown): never {
  throw error instanceof TypeError
    ? new Error('The server cannot be reached for a token. Is its URL right?', { cause: error })
    : error;
}
