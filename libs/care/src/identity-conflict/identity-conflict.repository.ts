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
  readonly heldRows: HeldRows;

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {
    this.heldRows = new ResidentTable(database, IdentityConflict);
  }

  find(id: string): Promise<IdentityConflict | null> {
    return this.database.findUnique(IdentityConflict, { id });
  }

  /** Without their content. */
  async page({ limit, cursor = '' }: PageRequest): Promise<Page<IdentityConflict>> {
    const listed = { select: LISTED, where: { id: MoreThan(cursor) }, order: { id: 'ASC' }, take: limit + 1 } as const;
    return Page.of(await this.database.run((manager) => manager.find(IdentityConflict, listed)), limit);
  }

  count(where: Partial<Pick<IdentityConflict, 'owner' | 'resident_id' | 'digest'>>): Promise<number> {
    return this.database.run((manager) => manager.countBy(IdentityConflict, where));
  }

  insert(conflict: Omit<IdentityConflict, 'sealed_content'>, content: string): Promise<void> {
    return this.database.insert(IdentityConflict, [{ ...conflict, sealed_content: this.seal(conflict.id, content) }]);
  }

  remove(id: string): Promise<void> {
    return this.database.deleteAmong(IdentityConflict, 'id', [id]);
  }

  contentOf({ id, sealed_content }: IdentityConflict): string {
    return this.vault.open(sealed_content, `identity conflict ${id}`).toString();
  }

  /** In a transaction: puts what is sealed under the current key. */
  async reseal(): Promise<void> {
    for (const { id } of await this.database.run((manager) =>
      manager.find(IdentityConflict, { select: { id: true } }),
    )) {
      const conflict = await this.find(id);
      const sealed_content = conflict && this.vault.reseal(conflict.sealed_content, `identity conflict ${id}`);
      if (sealed_content)
        await this.database.run((manager) => manager.update(IdentityConflict, { id }, { sealed_content }));
    }
  }

  private seal(id: string, content: string): string {
    return this.vault.seal(Buffer.from(content), `identity conflict ${id}`);
  }
}
