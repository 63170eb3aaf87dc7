import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { auditContext } from '#platform';
import { hasPrefilled } from '../assessment/form/answers.js';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import { UpgradeService } from '../upgrade/upgrade.service.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { CarePlanRepository } from './care-plan.repository.js';
import { CarePlanWriter } from './care-plan.writer.js';
import { evaluatedBy } from './goal-evaluation.js';

const BATCH = 100;

/** Evaluates again the active plans that were stored while prefilled answers could settle a goal. */
@Injectable()
export class CarePlanUpgrade implements OnApplicationBootstrap {
  constructor(
    private readonly upgrade: UpgradeService,
    private readonly plans: CarePlanRepository,
    private readonly writer: CarePlanWriter,
    private readonly assessments: AssessmentRepository,
    private readonly residents: ResidentRepository,
  ) {}

  onApplicationBootstrap(): Promise<void> {
    return this.upgrade.finish('goals', 'care-plan', (after) => this.nextBatch(after));
  }

  private async nextBatch(after: string): Promise<string | undefined> {
    const plans = await this.plans.nextActive(after, BATCH);
    const evaluators = await this.assessments.findAll([...new Set(plans.flatMap(evaluatedBy))]);
    const residents = new Set(evaluators.filter(({ answers }) => hasPrefilled(answers)).map((one) => one.resident_id));
    await this.residents.lock(...residents);
    for (const resident of residents) {
      for (const plan of await this.plans.active(resident))
        if ((await this.writer.change(plan)) !== plan) auditContext().concerns(resident);
    }
    return plans.at(-1)?.id;
  }
}
