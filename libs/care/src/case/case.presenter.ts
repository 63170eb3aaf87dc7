import { Injectable } from '@nestjs/common';
import { Links, single } from '#http';
import { Twins } from '#record';
import { ReachRepository } from '../reach/reach.repository.js';
import { CaseDto } from './case.dto.js';
import { Case } from './case.entity.js';
import { CaseRepository } from './case.repository.js';
import { openLeaveOf } from './leaves.js';

@Injectable()
export class CasePresenter {
  constructor(
    private readonly cases: CaseRepository,
    private readonly reach: ReachRepository,
    private readonly twins: Twins,
    private readonly links: Links,
  ) {}

  one(stay: Case): Promise<CaseDto> {
    return single(this.many([stay]));
  }

  async many(cases: Case[]): Promise<CaseDto[]> {
    const residentIds = cases.map(({ resident_id }) => resident_id);
    const may = await this.reach.permissions(['resident:read'], residentIds, [], ['resident:read']);
    const seesOrganization = await this.reach.coverageOf('organization:read');
    const writes = await this.reach.coverageOf('case:write');
    const assesses = await this.reach.coverageOf('assessment:write');
    const writable = cases.filter((stay) => writes(stay.organization_id)).map(({ id }) => id);
    const assessed = await this.cases.countAssessments(writable);
    const unassessed = writable.filter((id) => !assessed.has(id));
    const referenced = await this.twins.referenced('EpisodeOfCare', unassessed);
    return cases.map((stay) => {
      const { id, resident_id, organization_id, start_date, end_date, end_reason, previous_case_id, leaves } = stay;
      const { offered_to, offered_date } = stay;
      const path = `/v2/case/${id}` as const;
      const isOngoing = end_date === null && writes(organization_id);
      const isAway = openLeaveOf(stay) !== undefined;
      return {
        id,
        resident_id,
        organization_id,
        start_date,
        end_date,
        end_reason,
        previous_case_id,
        leaves,
        transfer_offer: offered_to && offered_date ? { organization_id: offered_to, date: offered_date } : undefined,
        ...this.links.stored(stay, {
          self: `GET ${path}`,
          resident: may('resident:read', resident_id) && `GET /v2/resident/${resident_id}`,
          organization: seesOrganization(organization_id) && `GET /v2/organization/${organization_id}`,
          update: writes(organization_id) && `PUT ${path}`,
          start_assessment: assesses(organization_id) && 'POST /v2/assessment',
          leave: isOngoing && !isAway && `POST ${path}/leave`,
          return: isOngoing && isAway && `POST ${path}/return`,
          transfer: isOngoing && `POST ${path}/transfer`,
          delete: writes(organization_id) && !assessed.has(id) && !referenced.has(id) && `DELETE ${path}`,
        }),
      };
    });
  }
}
