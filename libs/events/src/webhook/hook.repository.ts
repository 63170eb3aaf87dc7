import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { Database, type Page, pageById, type PageRequest, Vault } from '#database';
import { caller, Conflict, ownerOf, type SqlCondition } from '#platform';
import { Hook } from './hook.entity.js';

/** Hooks are limited because each is matched against every batch of events. */
export const MAX_HOOKS = 500;
const MAX_PER_OWNER = 100;

@Injectable()
export class HookRepository {
  private readonly hooks = this.database.repository(Hook);

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  lock(): Promise<void> {
    return this.database.lock('hooks');
  }

  find(id: string): Promise<Hook | null> {
    return this.hooks.findOneBy({ id });
  }

  isOwnSubscription(referenceColumn: string): SqlCondition {
    return {
      sql:
        `${referenceColumn} IN (SELECT CONCAT('Subscription/', own_hook.subscription_id) FROM hook own_hook ` +
        'WHERE own_hook.owner = :owner AND own_hook.subscription_id IS NOT NULL AND own_hook.deleted_at IS NULL)',
      parameters: { owner: ownerOf(caller().storedGrant) },
    };
  }

  ofSubscription(subscription_id: string): Promise<Hook | null> {
    return this.hooks.findOneBy({ subscription_id });
  }

  async active(): Promise<Hook[]> {
    return (await this.all()).filter(({ active }) => active);
  }

  webhooks(owner: string | undefined, page: PageRequest): Promise<Page<Hook>> {
    const where = { subscription_id: IsNull(), ...(owner !== undefined && { owner }) };
    return pageById(this.hooks.createQueryBuilder('listed').where(where), page);
  }

  /** The caller must hold the lock. */
  async insert(hook: Hook): Promise<void> {
    const all = await this.all();
    if (all.length >= MAX_HOOKS || all.filter(({ owner }) => owner === hook.owner).length >= MAX_PER_OWNER)
      throw new Conflict(
        `There can be ${MAX_HOOKS} webhooks and Subscriptions, and ${MAX_PER_OWNER} of one caller. Delete one.`,
      );
    await this.hooks.insert(hook);
  }

  update(hook: Hook): Promise<void> {
    return this.hooks.replace(hook.deleted_at === null ? hook : { ...hook, sealed: '' });
  }

  seal(id: string, secret: string): string {
    return this.vault.seal(Buffer.from(secret), `hook ${id}`);
  }

  secretOf({ id, sealed }: Hook): string {
    return this.vault.open(sealed, `hook ${id}`).toString();
  }

  hasLostSecret({ id, sealed }: Hook): boolean {
    return !this.vault.openIfAble(sealed, `hook ${id}`);
  }

  /** Encrypts every secret with the current key. Call it in a transaction. */
  async reseal(): Promise<void> {
    await this.lock();
    for (const hook of await this.all())
      await this.update({ ...hook, sealed: this.vault.reseal(hook.sealed, `hook ${hook.id}`) });
  }

  private all(): Promise<Hook[]> {
    return this.database.select({ sql: 'SELECT * FROM hook WHERE deleted_at IS NULL' }, Hook);
  }
}
