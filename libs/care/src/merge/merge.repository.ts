import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, Page, type PageRequest } from '#database';
import { Merge } from './merge.entity.js';

/** Applies no limits: the service has checked that the caller reaches the resident. */
@Injectable()
export class MergeRepository {
  private readonly merges = this.database.repository(Merge);

  constructor(private readonly database: Database) {}

  /** The merges into a resident, undone or not, oldest first. */
  into(resident_id: string): Promise<Merge[]> {
    return this.merges.find({ where: { resident_id }, order: { id: 'ASC' } });
  }

  /** Lists the merges in which the resident was the survivor or the source, without their journals. */
  async page(id: string, { limit, cursor = '' }: PageRequest): Promise<Page<Merge>> {
    const rows = await this.merges.find({
      select: { id: true, resident_id: true, source_id: true, merged: true, unmerged: true, added_since: true },
      where: [{ resident_id: id }, { source_id: id }].map((party) => ({ ...party, id: MoreThan(cursor) })),
      order: { id: 'ASC' },
      take: limit + 1,
    });
    return Page.of(rows, limit);
  }

  async insert(merge: Merge): Promise<void> {
    await this.merges.insert(merge);
  }

  update(merge: Merge): Promise<void> {
    return this.merges.replace(merge);
  }

  async erase(residentId: string): Promise<void> {
    await this.merges.deleteAmong('resident_id', [residentId]);
    await this.merges.deleteAmong('source_id', [residentId]);
  }
}
