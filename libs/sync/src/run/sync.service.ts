import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { Database, newId } from '#database';
import { Caller, Outbound, auditContext } from '#platform';
import { Twins } from '#record';
import { type Audited, Pull } from './pull.js';
import { PushService } from './push.service.js';
import { RecordMappingService } from '../mapping/record-mapping.service.js';
import { Source } from '../source/source.js';
import { StaffMappingService } from '../mapping/staff-mapping.service.js';
import type { Observer, SyncOptions } from './sync-options.js';
import { SyncRepository } from './sync.repository.js';

/** Pulls staff, organizations, residents and observations from an EHR, and pushes assessments to it. */
@Injectable()
export class SyncService {
  constructor(
    private readonly staff: StaffMappingService,
    private readonly records: RecordMappingService,
    private readonly push: PushService,
    private readonly twins: Twins,
    private readonly runAs: RunAsService,
    private readonly outbound: Outbound,
    private readonly database: Database,
  ) {}

  async run(options: SyncOptions, observe: Observer, signal: AbortSignal): Promise<void> {
    const id = newId();
    const asSystem = <T>(work: () => Promise<T>): Promise<T> => this.runAs.as(Caller.system.storedGrant, id, work);
    const audited: Audited = (action, work) =>
      asSystem(() =>
        this.runAs.commit({ action, resource_type: 'sync', resource_id: id }, async () => {
          // A merge must not move a link between its being read and written.
          await this.twins.prepareToRefer();
          const result = await work();
          auditContext().detail = new URL(options.url).host;
          return result;
        }),
      );
    const context = { options, links: new SyncRepository(this.database, options.url) };
    const source = new Source(options, this.outbound, signal);
    const mappings = {
      Organization: this.staff.organization,
      Practitioner: this.staff.practitioner,
      ...(options.roles.size > 0 && { PractitionerRole: this.staff.role }),
      Patient: this.records.patient,
      Observation: this.records.observation,
    };
    await new Pull(mappings, source, context, audited, observe).run();
    if (options.pushes) await this.push.run(source, context, audited, observe);
  }
}
