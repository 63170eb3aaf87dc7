import { Injectable } from '@nestjs/common';
import { Links, single } from '#http';
import { requestContext } from '#platform';
import { CaseRepository } from '../case/case.repository.js';
import { ReachRepository } from '../reach/reach.repository.js';
import type { CarePlanDto } from './care-plan.dto.js';
import type { CarePlan } from './care-plan.entity.js';

@Injectable()
export class CarePlanPresenter {
  constructor(
    private readonly cases: CaseRepository,
    private readonly reach: ReachRepository,
    private readonly links: Links,
  ) {}

  one(plan: CarePlan): Promise<CarePlanDto> {
    return single(this.many([plan]));
  }

  async many(plans: CarePlan[]): Promise<CarePlanDto[]> {
    const residents = plans.map(({ resident_id }) => resident_id);
    const linked = ['resident:read', 'assessment:read'];
    const may = await this.reach.permissions(linked, residents, [], linked);
    // A plan is still evaluated against the assessments of later wards, which a former ward may not see.
    const [scope = ''] = requestContext().scopes;
    const reached = await this.reach.residentsWithin(scope, residents);
    const former = residents.filter((id) => !reached.has(id));
    const keeps = await this.reach.kept(scope, 'assessment', former);
    const writes = await this.cases.permissionsFor('care-plan:write', plans);
    return plans.map((plan) => {
      const { id, resident_id, case_id, assessment_id, title, status, goals } = plan;
      return {
        id,
        resident_id,
        case_id,
        assessment_id,
        title,
        status,
        end_reason: plan.end_reason ?? undefined,
        goals: goals.map(({ evaluation, ...goal }) => ({
          ...goal,
          target: goal.target ?? undefined,
          evaluation:
            reached.has(resident_id) || keeps(resident_id, evaluation?.assessment_id ?? '') ? evaluation : undefined,
        })),
        ...this.links.stored(plan, {
          self: `GET /v2/care-plan/${id}`,
          resident: may('resident:read', resident_id) && `GET /v2/resident/${resident_id}`,
          assessment: may('assessment:read', resident_id) && `GET /v2/assessment/${assessment_id}`,
          update: writes(plan) && `PUT /v2/care-plan/${id}`,
          delete: writes(plan) && `DELETE /v2/care-plan/${id}`,
        }),
      };
    });
  }
}
