import * as oauth from 'oauth4webapi';
import type { Tokens } from 'rai-api/client';

export const HOME = new URL(document.baseURI);
export const SERVER = new URL('..', HOME).href.slice(0, -1);
export const CLIENT = { client_id: 'console' };
export const SIGNED_OUT = `${HOME.href}signed-out`;

/** A page that is not on https is on loopback, as browsers offer their cryptography nowhere else. */
const OPTIONS = { [oauth.allowInsecureRequests]: true };
const PENDING = 'sign-in';

interface Pending {
  verifier: string;
  state: string;
  returnTo: string;
}

export const wasSignedOut = (): boolean => location.href === SIGNED_OUT;

/** Leaves for the server's sign-in page. */
export async function beginSignIn(): Promise<void> {
  const server = await discover();
  const { origin } = new URL(server.issuer);
  // The response goes to RAI_PUBLIC_URL, which does not share storage with another name for the same server.
  if (origin !== location.origin) return location.replace(origin + location.pathname + location.search);
  if (!isSecureContext) throw new Error('The console needs HTTPS, unless it is on this machine.');
  const verifier = oauth.generateRandomCodeVerifier();
  const state = oauth.generateRandomState();
  sessionStorage.setItem(PENDING, JSON.stringify({ verifier, state, returnTo: location.href } satisfies Pending));
  // Enrolling or changing a client needs every scope that it has.
  const scopes = (server.scopes_supported ?? []).filter((scope) => scope.includes(':'));
  const query = new URLSearchParams({
    ...CLIENT,
    response_type: 'code',
    redirect_uri: HOME.href,
    state,
    scope: [...scopes, 'user/*.cruds', 'online_access'].join(' '),
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  });
  location.replace(`${server.authorization_endpoint}?${query}`);
}

/** Returns undefined unless the browser has just come back from the sign-in page. */
export async function finishSignIn(): Promise<Tokens | undefined> {
  const query = new URLSearchParams(location.search);
  if (!query.has('state')) return undefined;
  const pending = JSON.parse(sessionStorage.getItem(PENDING) ?? 'null') as Pending | null;
  sessionStorage.removeItem(PENDING);
  history.replaceState(null, '', pending?.returnTo ?? HOME);
  if (!pending) return undefined;
  if (query.has('error'))
    throw new Error(`The sign-in ended: ${query.get('error_description') ?? query.get('error')}.`);
  const server = await discover();
  const code = oauth.validateAuthResponse(server, CLIENT, query, pending.state);
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    CLIENT,
    oauth.None(),
    code,
    HOME.href,
    pending.verifier,
    OPTIONS,
  );
  const { access_token, refresh_token } = await oauth.processAuthorizationCodeResponse(server, CLIENT, response);
  return { access_token, refresh_token };
}

async function discover(): Promise<oauth.AuthorizationServer> {
  const response = await fetch(`${SERVER}/.well-known/openid-configuration`);
  if (!response.ok) throw new Error(`The server answered ${response.status}. Try again shortly.`);
  return (await response.json()) as oauth.AuthorizationServer;
}
