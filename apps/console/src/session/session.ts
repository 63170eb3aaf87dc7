import { createClient, type RaiClient, RaiError, type Schemas, type Tokens } from 'rai-api/client';
import { createContext, use } from 'react';
import { beginSignIn, CLIENT, finishSignIn, SERVER, SIGNED_OUT } from './sign-in';

interface Session {
  api: RaiClient;
  username: string;
  may: (scope: string) => boolean;
  signOut: () => Promise<void>;
}

/** Tokens are in session storage, so that they survive a reload and end with the tab. */
const TOKENS = 'tokens';
const keep = (tokens: Tokens): void => sessionStorage.setItem(TOKENS, JSON.stringify(tokens));
const kept = (): Tokens | null => JSON.parse(sessionStorage.getItem(TOKENS) ?? 'null') as Tokens | null;

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('There is no session.');
  return session;
}

/** Returns undefined if the browser is being redirected to sign in. */
export async function startSession(): Promise<Session | undefined> {
  const tokens = (await finishSignIn()) ?? kept();
  const holder =
    tokens && ((await (await postToken('introspect', tokens.access_token)).json()) as Schemas['IntrospectionDto']);
  if (!tokens || !holder?.active) return signInAgain();
  keep(tokens);
  const permitted = holder.permitted_scope?.split(' ') ?? [];
  const auth = { clientId: CLIENT.client_id, tokens, onTokens: keep };
  return {
    api: createClient({ url: SERVER, auth, retries: 1, maxWaitSeconds: 5, fetch: untilTheSignInEnds }),
    username: holder.username ?? '',
    may: (scope) => permitted.includes(scope),
    signOut,
  };
}

async function untilTheSignInEnds(request: Request): Promise<Response> {
  const response = await fetch(request);
  if (request.url.endsWith('/oauth/token') && [400, 401].includes(response.status)) await signInAgain();
  return response;
}

async function signInAgain(): Promise<undefined> {
  sessionStorage.removeItem(TOKENS);
  await beginSignIn();
}

async function signOut(): Promise<void> {
  const tokens = kept();
  sessionStorage.removeItem(TOKENS);
  // Revoking the refresh token ends the access token too. The page is left even if the server cannot be told.
  if (tokens) await postToken('revoke', tokens.refresh_token ?? tokens.access_token).catch(() => undefined);
  location.replace(SIGNED_OUT);
}

async function postToken(endpoint: string, token: string): Promise<Response> {
  const body = new URLSearchParams({ ...CLIENT, token });
  const signal = AbortSignal.timeout(15_000);
  const response = await fetch(`${SERVER}/oauth/${endpoint}`, { method: 'POST', body, signal });
  if (!response.ok) throw await RaiError.of(response);
  return response;
}
