import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import { ContentRepository } from '../../store/content.repository.js';
import { PastVersion, StoredResource } from '../../store/record.entity.js';
import { RecordRepository } from '../../store/record.repository.js';
import type { Sized } from '../../store/sized.js';
import { isLive, residentsOf } from '../../store/versions.js';
import { PersonalRepository } from '../../store/personal.repository.js';

const BATCH = 50;

/** Changes whom past versions count as being about, which decides who may read them and whose erasure removes them. */
@Injectable()
export class VersionOwners {
  constructor(
    private readonly personal: PersonalRepository,
    private readonly record: RecordRepository,
    private readonly contents: ContentRepository,
  ) {}

  /** After an unmerge, gives the source back the versions that its resources got during the merge. */
  async giveBack(survivorId: string, sourceId: string, since: number): Promise<void> {
    const isMerged = (row: Sized): boolean => row.residents === survivorId && row.updated_at >= since;
    for (const keys of chunks(await this.personal.keysAbout(sourceId), BATCH)) {
      const current = await this.contents.list(keys);
      // A resource deleted during the merge was not moved back, so its last version decides.
      const deleted = current.filter((row) => !isLive(row) && isMerged(row));
      const theirs = [...current.filter(({ residents }) => residents === sourceId), ...deleted];
      const past = await this.contents.listPast(theirs.map(({ resource_key }) => resource_key));
      await this.personal.attribute(StoredResource, deleted, [sourceId]);
      await this.personal.attribute(PastVersion, past.filter(isMerged), [sourceId]);
    }
  }

  /** Makes some past versions of a resource another resident's too. */
  async share(reference: string, residentId: string, isShared: (version: number) => boolean): Promise<void> {
    const row = await this.record.find(reference);
    for (const past of row ? await this.contents.listPast([row.resource_key]) : [])
      if (isShared(past.version))
        await this.personal.attribute(PastVersion, [past], [...new Set([...residentsOf(past), residentId])]);
  }
}
