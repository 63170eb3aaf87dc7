import { keyIdIn, type KeyRing } from '#platform';
import type { Database } from '../database.js';
import { RingKey } from './ring-key.entity.js';

/** Records which keys of the ring a database needs. */
export class RingRegister {
  private readonly ringKeys = this.database.repository(RingKey);

  /** @param samples Returns encrypted values in base64. If no key is recorded, they show which keys were used. */
  constructor(
    private readonly database: Database,
    private readonly ring: KeyRing,
    private readonly samples: () => Promise<string[]>,
  ) {}

  /** Returns the ids of the needed keys that the ring lacks. It generates no key. */
  async missing(): Promise<string[]> {
    const held = this.ring.isAbsent ? [] : this.ring.ids;
    const recorded = await this.recorded();
    if (recorded.length > 0) return recorded.filter((id) => !held.includes(id));
    const used = await this.idsInSamples();
    return used.some((id) => held.includes(id)) ? [] : used;
  }

  /** Records the current key, and on first use the samples' keys. Call it in a transaction, before encrypting. */
  async record(): Promise<void> {
    const recorded = await this.recorded();
    const used = recorded.length > 0 ? [] : await this.idsInSamples();
    const added = this.ring.ids.filter((id, index) => (index === 0 || used.includes(id)) && !recorded.includes(id));
    await this.ringKeys.insert(added.map((id) => ({ id })));
  }

  /** Records that the current key is needed from now on, and the given keys are not. Call it in a transaction. */
  async retire(ids: string[]): Promise<void> {
    await this.record();
    await this.ringKeys.deleteAmong('id', ids);
  }

  private async recorded(): Promise<string[]> {
    return (await this.ringKeys.find()).map(({ id }) => id);
  }

  private async idsInSamples(): Promise<string[]> {
    return [...new Set((await this.samples()).map((sealed) => keyIdIn(Buffer.from(sealed, 'base64'))))];
  }
}
