import { createPublicKey, type JsonWebKey } from 'node:crypto';
import { isObject } from '#http';

export const MAX_KEYS = 10;
export const MAX_JWKS_BYTES = 64 * 1024;

export interface Jwks {
  keys: JsonWebKey[];
}

export function isSigningKey(key: unknown): key is JsonWebKey {
  if (!isObject(key) || 'd' in key) return false;
  if (['kid', 'alg', 'use'].some((name) => name in key && typeof key[name] !== 'string')) return false;
  try {
    const { modulusLength = 0, namedCurve = '' } = createPublicKey({ key, format: 'jwk' }).asymmetricKeyDetails ?? {};
    return modulusLength >= 2048 || ['prime256v1', 'secp384r1'].includes(namedCurve);
  } catch {
    return false;
  }
}

export function keysIn(jwks: unknown): unknown[] {
  return isObject(jwks) && Array.isArray(jwks.keys) ? jwks.keys : [];
}

export function checkJwks(jwks: unknown): string | undefined {
  const keys = keysIn(jwks);
  if (keys.length === 0 || keys.length > MAX_KEYS || JSON.stringify(jwks).length > MAX_JWKS_BYTES)
    return `must be {"keys": […]} with 1 to ${MAX_KEYS} keys`;
  return keys.every(isSigningKey) ? undefined : 'must hold only public keys: RSA of at least 2048 bits, P-256 or P-384';
}
