import { Injectable } from '@nestjs/common';
import { Page, type PageRequest, ResidentHolders } from '#database';
import { Links } from '#http';
import { ResidentService } from '../resident/resident.service.js';
import { presentSignature } from '../signature/signature.js';
import { MergeDto } from './merge.dto.js';
import { MergeRepository } from './merge.repository.js';

/** Lists who merged and unmerged a resident, when and why. */
@Injectable()
export class MergeHistoryService {
  constructor(
    private readonly merges: MergeRepository,
    private readonly residents: ResidentService,
    private readonly links: Links,
    holders: ResidentHolders,
  ) {
    holders.register({
      name: 'merges',
      // A merge stays with the two residents whom it joined, whatever becomes of them.
      rows: { of: () => Promise.resolve([]), move: () => Promise.resolve(), erase: (id) => merges.erase(id) },
      exported: { scope: 'resident:read', page: (id, request) => this.page(id, request) },
      isBookkeeping: true,
    });
  }

  async ofResident(id: string, request: PageRequest): Promise<Page<MergeDto>> {
    return this.page((await this.residents.find(id)).id, request);
  }

  private async page(residentId: string, request: PageRequest): Promise<Page<MergeDto>> {
    const page = await this.merges.page(residentId, request);
    return page.with(
      page.items.map(({ id, resident_id, source_id, merged, unmerged, added_since }) => ({
        id,
        resident_id,
        source_id,
        merged: presentSignature(merged),
        unmerged: unmerged ? presentSignature(unmerged) : undefined,
        added_since,
        _links: this.links.of({ self: `GET /v2/resident/${residentId}/merges` }),
      })),
    );
  }
}
