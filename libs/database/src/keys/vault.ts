import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DomainError, KeyRing, openWith } from '#platform';
import { Database } from '../database.js';
import { SharedKey } from './shared-key.entity.js';

const id = 'vault';
const PURPOSE = 'shared key';

/** Seals stored values under the key ring, and also opens those that are under a `SharedKey`. */
@Injectable()
export class Vault implements OnModuleInit {
  private readonly sharedKeys = this.database.repository(SharedKey);
  private shared: string | undefined;

  constructor(
    private readonly ring: KeyRing,
    private readonly database: Database,
  ) {}

  async onModuleInit(): Promise<void> {
    const stored = await this.sharedKeys.findOneBy({ id });
    this.shared = stored?.sealed ? this.openIfAble(stored.sealed, PURPOSE)?.toString() : stored?.secret;
    // A key left in the clear would decrypt whatever is stored beside it.
    if (stored?.secret) await this.resealSharedKey();
  }

  /** Returns the encrypted value in base64. */
  seal(plain: Buffer, purpose: string): string {
    return this.ring.seal(plain, purpose).toString('base64');
  }

  open(text: string, purpose: string): Buffer {
    const plain = this.openIfAble(text, purpose);
    if (!plain) throw new MissingKey();
    return plain;
  }

  /** Returns undefined if the value's key is lost. */
  openIfAble(text: string, purpose: string): Buffer | undefined {
    const sealed = Buffer.from(text, 'base64');
    return openWith(this.shared ? [this.shared] : [], sealed, purpose) ?? this.ring.open(sealed, purpose);
  }

  /** Encrypts a value again with the current key. A value whose key is lost is kept, in case that key is found. */
  reseal(text: string, purpose: string): string {
    const plain = this.openIfAble(text, purpose);
    return plain ? this.seal(plain, purpose) : text;
  }

  async resealSharedKey(): Promise<void> {
    if (this.shared)
      await this.sharedKeys.replace({ id, secret: '', sealed: this.seal(Buffer.from(this.shared), PURPOSE) });
  }
}

export class MissingKey extends DomainError {
  constructor() {
    super(
      'internal',
      'It is sealed with a key that is lost, or that this instance lacks. Give all instances the same RAI_KEYS.',
    );
  }
}
