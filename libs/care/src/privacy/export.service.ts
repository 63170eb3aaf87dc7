import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import {
  Answer,
  caller,
  isoInstant,
  JSON_TYPE,
  OrganizationLimits,
  type Page,
  type PageRequest,
  ResidentHolders,
} from '#platform';
import { PersonalRecord } from '#record';
import type { AssessmentDto } from '../assessment/assessment.dto.js';
import { AssessmentService } from '../assessment/assessment.service.js';
import { CarePlanService } from '../care-plan/care-plan.service.js';
import { CaseService } from '../case/case.service.js';
import { exportJson, type Pages } from './export-json.js';

@Injectable()
export class ExportService {
  constructor(
    private readonly cases: CaseService,
    private readonly assessments: AssessmentService,
    private readonly plans: CarePlanService,
    private readonly record: PersonalRecord,
    private readonly holders: ResidentHolders,
    private readonly limits: OrganizationLimits,
  ) {}

  /** Streamed, so memory does not grow with the record. A failure breaks the JSON off, so it cannot pass for whole. */
  async of(id: string): Promise<Answer<Readable>> {
    const { cases, ...resident } = await this.cases.ofResident(id);
    // Pages are read while the answer streams, and must keep this call's limits.
    const lists: Record<string, Pages> = {
      assessments: AsyncResource.bind(
        (page: PageRequest) => this.assessments.ofResident(id, page) as Promise<Page<AssessmentDto>>,
      ),
      care_plans: AsyncResource.bind((page: PageRequest) => this.plans.ofResident(id, page)),
    };
    const withheld: string[] = [];
    for (const { name, scope, page } of this.holders.all.flatMap(({ exported }) => exported ?? [])) {
      if ((await this.limits.residentsWithin(scope, [id])).size === 0) withheld.push(name);
      else lists[name] = AsyncResource.bind((request: PageRequest) => page(id, request));
    }
    const head = { exported_at: isoInstant(Date.now()), resident, cases, withheld };
    const versions = this.record.versionsOf(id, caller().mayEverywhere('record:read'));
    return new Answer(200, Readable.from(exportJson(head, lists, versions), { objectMode: false }), {
      'content-type': `${JSON_TYPE}; charset=utf-8`,
      'content-disposition': 'attachment; filename="resident.json"',
    });
  }
}
