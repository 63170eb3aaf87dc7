import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { type PageRequest, ResidentHolders } from '#database';
import { caller, isoInstant, OrganizationLimits, auditContext } from '#platform';
import { PersonalRecord } from '#record';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentService } from '../resident/resident.service.js';
import { exportJson, type Pages } from './export-json.js';

@Injectable()
export class ExportService {
  constructor(
    private readonly residents: ResidentService,
    private readonly residentRows: ResidentRepository,
    private readonly record: PersonalRecord,
    private readonly holders: ResidentHolders,
    private readonly limits: OrganizationLimits,
  ) {}

  /** Streams the export, so memory does not grow with the record. A failure leaves the JSON visibly incomplete. */
  async of(id: string): Promise<Readable> {
    const resident = await this.residents.getUnredacted(id);
    const lists: Record<string, Pages> = {};
    const withheld: string[] = [];
    for (const { name, exported } of this.holders.all) {
      if (!exported) continue;
      if ((await this.limits.residentsWithin(exported.scope, [id])).size === 0) withheld.push(name);
      // Pages are read while the response streams, and must keep this request's limits.
      else lists[name] = AsyncResource.bind((request: PageRequest) => exported.page(id, request));
    }
    const head = { exported_at: isoInstant(Date.now()), resident, withheld };
    const retired = (await this.residentRows.retiredInto(id)).map((one) => one.id);
    auditContext().concerns(...retired);
    const versions = this.record.versionsOf([id, ...retired], caller().mayEverywhere('record:read'));
    return Readable.from(exportJson(head, lists, versions), { objectMode: false });
  }
}
