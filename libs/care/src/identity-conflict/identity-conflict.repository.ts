import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, type HeldRows, Page, type PageRequest, ResidentTable, Vault } from '#database';
import { IdentityConflict } from './identity-conflict.entity.js';

const LISTED = {
  id: true,
  resident_id: true,
  owner: true,
  request_id: true,
  differences: true,
  created_at: true,
  digest: true,
};

@Injectable()
export class IdentityConflictRepository {
  private readonly identityConflicts = this.database.repository(IdentityConflict);
  readonly heldRows: HeldRows;

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {
    this.heldRows = new ResidentTable(database, IdentityConflict);
  }

  find(id: string): Promise<IdentityConflict | null> {
    return this.identityConflicts.findOneBy({ id });
  }

  /** Leaves out the content. */
  async page({ limit, cursor = '' }: PageRequest): Promise<Page<IdentityConflict>> {
    const listed = { select: LISTED, where: { id: MoreThan(cursor) }, order: { id: 'ASC' }, take: limit + 1 } as const;
    return Page.of(await this.identityConflicts.find(listed), limit);
  }

  count(where: Partial<Pick<IdentityConflict, 'owner' | 'resident_id' | 'digest'>>): Promise<number> {
    return this.identityConflicts.countBy(where);
  }

  async insert(conflict: Omit<IdentityConflict, 'sealed_content'>, content: string): Promise<void> {
    const sealed_content = this.vault.seal(Buffer.from(content), `identity conflict ${conflict.id}`);
    await this.identityConflicts.insert({ ...conflict, sealed_content });
  }

  remove(id: string): Promise<void> {
    return this.identityConflicts.deleteAmong('id', [id]);
  }

  contentOf({ id, sealed_content }: IdentityConflict): string {
    return this.vault.open(sealed_content, `identity conflict ${id}`).toString();
  }

  /** Encrypts all content again with the current key. Call this in a transaction. */
  async reseal(): Promise<void> {
    for (const { id } of await this.identityConflicts.find({ select: { id: true } })) {
      const conflict = await this.find(id);
      const sealed_content = conflict && this.vault.reseal(conflict.sealed_content, `identity conflict ${id}`);
      if (sealed_content) await this.identityConflicts.update({ id }, { sealed_content });
    }
  }
}
