import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';

// Sealed data is a format byte, the key's id, a salt, the AES-256-GCM ciphertext and its tag. The salt gives each
// value a key and nonce of its own, so no number of values wears a key out.

const CIPHER = 'aes-256-gcm';
const FORMAT = 1;
const ID_BYTES = 8;
const SALT_BYTES = 24;
const TAG_BYTES = 16;
const HEAD_BYTES = 1 + ID_BYTES + SALT_BYTES;

export const newKey = (): string => randomBytes(32).toString('base64url');

export const derived = (key: string, purpose: string, bytes: number, salt: Buffer = Buffer.alloc(0)): Buffer =>
  Buffer.from(hkdfSync('sha256', key, salt, `rai-api ${purpose}`, bytes));

/** A key's id tells nothing of the key. */
export const idOfKey = (key: string): string => derived(key, 'key id', ID_BYTES).toString('hex');

export const keyIdIn = (sealed: Buffer): string => sealed.toString('hex', 1, 1 + ID_BYTES);

/** @param purpose Names the value and its owner, so that it cannot be passed off as another value. */
export function sealWith(key: string, plain: Buffer, purpose: string): Buffer {
  const head = Buffer.concat([Buffer.of(FORMAT), derived(key, 'key id', ID_BYTES), randomBytes(SALT_BYTES)]);
  const cipher = createCipheriv(CIPHER, ...secretsFor(key, head)).setAAD(Buffer.concat([head, Buffer.from(purpose)]));
  return Buffer.concat([head, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

/** Returns undefined if none of the keys sealed the value. Throws if it was changed, or has another purpose. */
export function openWith(keys: string[], sealed: Buffer, purpose: string): Buffer | undefined {
  const head = sealed.subarray(0, HEAD_BYTES);
  const key = keys.find((one) => idOfKey(one) === keyIdIn(head));
  if (!key) return undefined;
  const decipher = createDecipheriv(CIPHER, ...secretsFor(key, head), { authTagLength: TAG_BYTES });
  decipher.setAAD(Buffer.concat([head, Buffer.from(purpose)])).setAuthTag(sealed.subarray(-TAG_BYTES));
  return Buffer.concat([decipher.update(sealed.subarray(HEAD_BYTES, -TAG_BYTES)), decipher.final()]);
}

function secretsFor(key: string, head: Buffer): [key: Buffer, nonce: Buffer] {
  const both = derived(key, 'seal', 32 + 12, head);
  return [both.subarray(0, 32), both.subarray(32)];
}
