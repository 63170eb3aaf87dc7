import { createPrivateKey, type JsonWebKey, randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { FORM_TYPE, isObject } from '#http';
import type { OutboundResponse, OutboundRequest } from '#platform';
import { clip } from '#text';
import { SourceFailed, type SyncOptions } from '../run/sync-options.js';

type Send = (url: string, request: Partial<OutboundRequest>) => Promise<OutboundResponse<string>>;

type Credentials = Pick<SyncOptions, 'url'> & Partial<SyncOptions>;

const READ = ['Organization', 'Practitioner', 'PractitionerRole', 'Patient', 'Observation'].map(
  (type) => `system/${type}.read`,
);
const WRITE = ['system/QuestionnaireResponse.read', 'system/QuestionnaireResponse.write', 'system/Observation.write'];

/** Gets a token by client credentials, with a secret or a signed assertion. */
export async function tokenFor(options: Credentials, send: Send): Promise<string> {
  const { clientId = '', clientSecret = '', privateKey, pushes } = options;
  const url = options.tokenUrl ?? (await discover(options.url, send));
  // Backend Services requires a scope. In other cases, no scope means all of the client's scopes.
  const scope = options.scope ?? (privateKey && [...READ, ...(pushes ? WRITE : [])].join(' '));
  const form = new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) });
  const headers: Record<string, string> = { 'content-type': FORM_TYPE };
  if (privateKey) {
    form.set('client_assertion_type', 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer');
    form.set('client_assertion', await assertionFor(options, privateKey, url));
  } else headers.authorization = `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(':'))}`;
  const { status, body } = await send(url, { method: 'POST', headers, body: form.toString() });
  const { access_token, error, error_description } = jsonIn(body);
  if (typeof access_token === 'string') return access_token;
  throw new SourceFailed(
    `The token endpoint answered ${status}: ${clip([error, error_description].filter(Boolean).join(', '), 300)}`,
  );
}

async function discover(base: string, send: Send): Promise<string> {
  const { token_endpoint } = jsonIn((await send(`${base}/.well-known/smart-configuration`, {})).body);
  if (typeof token_endpoint === 'string' && URL.canParse(token_endpoint)) return token_endpoint;
  throw new SourceFailed('The source names no token endpoint in .well-known/smart-configuration. Give --token-url.');
}

async function assertionFor({ clientId, keyId }: Credentials, text: string, audience: string): Promise<string> {
  try {
    const jwk = text.trimStart().startsWith('{') ? (JSON.parse(text) as JsonWebKey) : undefined;
    const key = createPrivateKey(jwk ? { key: jwk, format: 'jwk' } : text);
    const alg = key.asymmetricKeyType === 'rsa' ? 'RS384' : 'ES384';
    return await new SignJWT({ iss: clientId, sub: clientId, aud: audience, jti: randomUUID() })
      .setProtectedHeader({ alg, typ: 'JWT', kid: keyId ?? (jwk?.kid as string | undefined) })
      .setExpirationTime('4m')
      .sign(key);
  } catch {
    throw new SourceFailed('--private-key must be a private RSA or P-384 key, as PEM or a JWK.');
  }
}

function jsonIn(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : {};
  } catch {
    return {};
  }
}
