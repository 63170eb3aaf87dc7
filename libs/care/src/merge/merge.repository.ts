import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, Page, type PageRequest } from '#database';
import { Merge } from './merge.entity.js';

/** It applies no limits: the service has found that the caller reaches the resident. */
@Injectable()
export class MergeRepository {
  constructor(private readonly database: Database) {}

  /** The merges into a resident, undone or not, oldest first. */
  into(resident_id: string): Promise<Merge[]> {
    return this.database.run((manager) => manager.find(Merge, { where: { resident_id }, order: { id: 'ASC' } }));
  }

  /** Those in which the resident had either part, without their journals. */
  async page(id: string, { limit, cursor = '' }: PageRequest): Promise<Page<Merge>> {
    const rows = await this.database.run((manager) =>
      manager.find(Merge, {
        select: { id: true, resident_id: true, source_id: true, merged: true, unmerged: true, added_since: true },
        where: [{ resident_id: id }, { source_id: id }].map((party) => ({ ...party, id: MoreThan(cursor) })),
        order: { id: 'ASC' },
        take: limit + 1,
      }),
    );
    return Page.of(rows, limit);
  }

  insert(merge: Merge): Promise<void> {
    return this.database.insert(Merge, [merge]);
  }

  update(merge: Merge): Promise<void> {
    return this.database.update(Merge, merge);
  }

  async erase(residentId: string): Promise<void> {
    await this.database.deleteAmong(Merge, 'resident_id', [residentId]);
    await this.database.deleteAmong(Merge, 'source_id', [residentId]);
  }
}
