import { Injectable } from '@nestjs/common';
import { Twins } from '#record';
import type { Assessment } from '../assessment/assessment.entity.js';
import { toResponse } from '../assessment/assessment.fhir.js';
import { ownerOf } from '../assessment/score.fhir.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import type { CarePlan, Goal } from './care-plan.entity.js';
import { toCarePlan, toGoalResource } from './care-plan.fhir.js';

/** Keeps a plan's CarePlan and Goal resources up to date. */
@Injectable()
export class CarePlanTwin {
  constructor(
    private readonly twins: Twins,
    private readonly residents: ResidentTwin,
  ) {
    for (const type of ['CarePlan', 'Goal']) twins.register(type, { route: (id) => `/v2/care-plan/${ownerOf(id)}` });
  }

  async create(plan: CarePlan, baseline: Assessment): Promise<void> {
    const subject = await this.residents.referenceTo(plan.resident_id);
    const goals = plan.goals.map((goal) => toGoalResource(goal, plan, subject));
    await this.twins.create(toCarePlan(plan, subject, toResponse(baseline)), ...goals);
  }

  async update(plan: CarePlan, baseline: Assessment, before: CarePlan): Promise<void> {
    const subject = await this.residents.referenceTo(plan.resident_id);
    await this.twins.update('CarePlan', plan.id, () => toCarePlan(plan, subject, toResponse(baseline)));
    await this.twins.put(...plan.goals.map((goal) => toGoalResource(goal, plan, subject)));
    await this.removeGoals(before.goals.filter(({ id }) => !plan.goals.some((goal) => goal.id === id)));
  }

  /** The CarePlan does not name its case, so a move to another raises only the row's version. */
  async catchUp({ id, version }: CarePlan): Promise<void> {
    const { meta } = await this.twins.read('CarePlan', id);
    if (Number(meta?.versionId) < version) await this.twins.update('CarePlan', id, (twin) => twin);
  }

  /** Call this before taking any other lock. */
  prepareToDelete(): Promise<void> {
    return this.twins.prepareToDelete();
  }

  async remove(plan: CarePlan): Promise<void> {
    await this.twins.remove('CarePlan', plan.id, 'care plan');
    await this.removeGoals(plan.goals);
  }

  private async removeGoals(goals: Goal[]): Promise<void> {
    for (const { id } of goals) {
      // The lock is held already, unless another writer added the goal just before the resident's lock was taken.
      await this.prepareToDelete();
      await this.twins.remove('Goal', id, 'goal');
    }
  }
}
