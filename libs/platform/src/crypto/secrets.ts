import { hash as digest, randomBytes, timingSafeEqual } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { hash, verify } from '@node-rs/argon2';
import limitConcurrency from 'p-limit';

/** One of the Argon2id settings that OWASP rates as equally strong, and the quickest of them as measured. */
const ARGON2 = { memoryCost: 12_288, timeCost: 3, parallelism: 1 };
const DIGEST_PREFIX = 'sha256:';

/** More concurrent hashes than cores would only slow other requests down. */
const inTurn = limitConcurrency(availableParallelism());

export function randomSecret(): string {
  return randomBytes(24).toString('hex');
}

export function sha256(text: string): string {
  return digest('sha256', text);
}

/** Hashes a secret that a person chose. NFKC lets the same characters match from any keyboard. */
export function hashPassword(password: string): Promise<string> {
  return inTurn(() => hash(password.normalize('NFKC'), ARGON2));
}

/** A secret from `randomSecret` cannot be guessed, so it needs no slow hash. */
export function hashRandomSecret(secret: string): string {
  return DIGEST_PREFIX + sha256(secret);
}

export function isChosenSecret(stored: string): boolean {
  return !stored.startsWith(DIGEST_PREFIX);
}

export async function matchesHash(secret: string, stored: string): Promise<boolean> {
  if (isChosenSecret(stored)) return inTurn(() => verify(stored, secret.normalize('NFKC')));
  return timingSafeEqual(Buffer.from(hashRandomSecret(secret)), Buffer.from(stored));
}
