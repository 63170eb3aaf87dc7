import { Injectable } from '@nestjs/common';
import { CompartmentRepository } from './compartment.repository.js';
import { ContentRepository } from './content.repository.js';
import type { StoredResource } from './record.entity.js';
import { RecordRepository, type ReferenceTarget } from './record.repository.js';
import type { Sized } from './sized.js';

/**
 * Gives other libraries access to stored resources. It makes no access checks, so pass a resource through `Rights`
 * before showing it. A resource may have 32 MB, so lists return sizes and `load` returns contents.
 */
@Injectable()
export class RecordService {
  constructor(
    private readonly resources: RecordRepository,
    private readonly contents: ContentRepository,
    private readonly compartment: CompartmentRepository,
  ) {}

  /** The newest version, which may be a deletion. */
  find(reference: string): Promise<StoredResource | null> {
    return this.resources.find(reference);
  }

  findAll(references: string[]): Promise<StoredResource[]> {
    return this.resources.findAll(references);
  }

  findByKeys(keys: number[]): Promise<StoredResource[]> {
    return this.resources.findByKeys(keys);
  }

  /** Returns the references whose resources exist and are not deleted. */
  existing(references: string[]): Promise<Map<string, ReferenceTarget>> {
    return this.resources.existing(references);
  }

  referrersOf(reference: string, limit: number): Promise<string[]> {
    return this.resources.referrersOf(reference, limit);
  }

  /** An upgrade calls this for a retired Patient. It makes no new version. */
  makeReadOnly(reference: string): Promise<void> {
    return this.resources.makeReadOnly(reference);
  }

  list(keys: number[]): Promise<Sized[]> {
    return this.contents.list(keys);
  }

  /** The next resources of a type that changed after `since`, in the order of their keys. Deleted ones are among them. */
  listOfType(type: string, afterKey: number, since: number, limit: number): Promise<Sized[]> {
    return this.contents.listOfType(type, afterKey, since, limit);
  }

  /** The next resources of a resident, in the order of their keys. */
  async listAbout(residentId: string, afterKey: number, limit: number): Promise<Sized[]> {
    return this.contents.list(await this.compartment.keysAfter(residentId, afterKey, limit));
  }

  load<Row extends Sized>(rows: Row[]): Promise<(Row & { content: string })[]> {
    return this.contents.load(rows);
  }
}
