import { Injectable } from '@nestjs/common';
import { Assessment } from '../assessment/assessment.entity.js';
import { CompletionService } from '../assessment/completion.service.js';
import { WithdrawalService } from '../assessment/withdrawal.service.js';
import { Case } from '../case/case.entity.js';
import { CaseWriter } from '../case/case.writer.js';
import { DeathService } from '../resident/death.service.js';
import { Resident } from '../resident/resident.entity.js';
import { CarePlanRepository } from './care-plan.repository.js';
import { CarePlanTwin } from './care-plan.twin.js';
import { CarePlanWriter } from './care-plan.writer.js';
import { evaluatedBy } from './goal-evaluation.js';

/** Keeps a resident's plans in line with what happens to the resident and their assessments. */
@Injectable()
export class CarePlanListener {
  constructor(
    private readonly plans: CarePlanRepository,
    private readonly writer: CarePlanWriter,
    private readonly twin: CarePlanTwin,
    completion: CompletionService,
    withdrawal: WithdrawalService,
    cases: CaseWriter,
    deaths: DeathService,
  ) {
    completion.onCompleted((assessment) => this.completed(assessment));
    withdrawal.onWithdrawn((assessments) => this.withdrawn(assessments));
    cases.onContinued((from, to) => this.continued(from, to));
    deaths.onChanged({ follow: (resident) => this.deathChanged(resident) });
  }

  /** A closed plan keeps its evaluation, unless that rests on an assessment which is no longer the resident's. */
  async moved(residentId: string, assessmentIds: ReadonlySet<string>): Promise<void> {
    for (const plan of await this.plans.ofResident(residentId)) {
      await this.twin.catchUp(plan);
      if (plan.status === 'active' || evaluatedBy(plan).some((id) => !assessmentIds.has(id)))
        await this.writer.change(plan);
    }
  }

  /** The new assessment may follow a plan's baseline, or correct the baseline or what followed it. */
  private async completed({ resident_id }: Assessment): Promise<void> {
    for (const plan of await this.plans.active(resident_id)) await this.writer.change(plan);
  }

  private async withdrawn(assessments: Assessment[]): Promise<void> {
    const ids = new Set(assessments.map(({ id }) => id));
    for (const plan of await this.plans.ofResident(String(assessments[0]?.resident_id))) {
      if (ids.has(plan.assessment_id))
        await this.writer.change(plan, { status: 'revoked', end_reason: 'assessment_withdrawn' });
      else if (plan.status === 'active' || evaluatedBy(plan).some((id) => ids.has(id))) await this.writer.change(plan);
    }
  }

  /** The new ward carries out an active plan, and so must be able to change it. */
  private async continued(from: Case, to: Case): Promise<void> {
    for (const plan of await this.plans.active(from.resident_id))
      if (plan.case_id === from.id) await this.writer.change(plan, { case_id: to.id });
  }

  private async deathChanged({ id, deceased }: Resident): Promise<void> {
    for (const plan of await this.plans.ofResident(id)) {
      if (deceased && plan.status === 'active')
        await this.writer.change(plan, { status: 'revoked', end_reason: 'deceased' });
      if (!deceased && plan.end_reason === 'deceased')
        await this.writer.change(plan, { status: 'active', end_reason: null });
    }
  }
}
