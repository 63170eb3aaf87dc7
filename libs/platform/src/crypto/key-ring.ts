import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { dataFile } from '../config/data-folder.js';
import { Settings } from '../config/settings.js';
import { SetupError } from '../errors.js';
import { createKeyFile, prependKey, readKeyFile } from './key-file.js';
import { derived, idOfKey, newKey, openWith, sealWith } from './sealing.js';

/** Encrypts what must be read back. The first key encrypts, and any of them decrypts. */
@Injectable()
export class KeyRing {
  private loaded: string[] | undefined;

  constructor(private readonly settings: Settings) {}

  /** Whether the keys come from a setting, rather than from a generated file in the data folder. */
  get isSupplied(): boolean {
    return this.settings.keys.length > 0 || Boolean(this.settings.keysFile);
  }

  /** Names where the keys come from, for error messages. */
  get source(): string {
    const { keys, keysFile, dataDir } = this.settings;
    return keys.length > 0 ? 'RAI_KEYS' : keysFile ? 'RAI_KEYS_FILE' : join(dataDir, 'keys');
  }

  /** Whether the key file has yet to be generated. */
  get isAbsent(): boolean {
    return !this.isSupplied && !existsSync(this.source);
  }

  /** The current key's id comes first. */
  get ids(): string[] {
    return this.keys.map(idOfKey);
  }

  seal(plain: Buffer, purpose: string): Buffer {
    return sealWith(String(this.keys[0]), plain, purpose);
  }

  open(sealed: Buffer, purpose: string): Buffer | undefined {
    // The file may have been rotated since it was read.
    return openWith(this.keys, sealed, purpose) ?? openWith((this.loaded = this.load()), sealed, purpose);
  }

  /** Derives a secret for another purpose from each key, the current one first. */
  derive(purpose: string): string[] {
    return this.keys.map((key) => derived(key, purpose, 32).toString('base64url'));
  }

  /** Adds a new current key to the generated file. Keys from a setting are left for the operator to change. */
  addKey(): boolean {
    if (this.isSupplied) return false;
    // Loading creates the file if there is none yet.
    this.load();
    prependKey(dataFile(this.settings, 'keys'), newKey());
    this.loaded = this.load();
    return true;
  }

  private get keys(): string[] {
    return (this.loaded ??= this.load());
  }

  private load(): string[] {
    const { keys, keysFile } = this.settings;
    if (keys.length > 0) return keys;
    const path = keysFile ?? dataFile(this.settings, 'keys');
    if (!keysFile && !existsSync(path)) createKeyFile(path, newKey());
    const read = existsSync(path) ? readKeyFile(path) : [];
    if (read.length > 0 && read.every((key) => key.length >= 32)) return read;
    throw new SetupError(
      `${keysFile ? 'RAI_KEYS_FILE' : path} must be a file of keys of at least 32 characters, one a line.`,
    );
  }
}
