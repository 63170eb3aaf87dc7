import { Injectable } from '@nestjs/common';
import { revised } from '#database';
import { evaluate, withoutPrefilled } from '../assessment/form/answers.js';
import { Assessment } from '../assessment/assessment.entity.js';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { CarePlan, type Goal, type GoalDefinition } from './care-plan.entity.js';
import { CarePlanRepository } from './care-plan.repository.js';
import { CarePlanTwin } from './care-plan.twin.js';
import { type Assessed, evaluateGoal } from './goal-evaluation.js';

/** Completing an assessment evaluates each active plan of the resident against this many that follow its baseline. */
const MAX_FOLLOWING = 20;

/** Evaluates a plan's goals, and stores it with its twins. The caller holds the resident's lock. */
@Injectable()
export class CarePlanWriter {
  constructor(
    private readonly plans: CarePlanRepository,
    private readonly assessments: AssessmentRepository,
    private readonly instruments: InstrumentRepository,
    private readonly twin: CarePlanTwin,
  ) {}

  async insert(blank: CarePlan, definitions: GoalDefinition[], baseline: Assessment): Promise<CarePlan> {
    const plan = { ...blank, goals: await this.evaluated(definitions, baseline) };
    await this.plans.insert(plan);
    await this.twin.create(plan, baseline);
    return plan;
  }

  /** Writes nothing if nothing differs. */
  async change(
    before: CarePlan,
    changes: Partial<CarePlan> = {},
    definitions: GoalDefinition[] = before.goals,
  ): Promise<CarePlan> {
    const baseline = await this.assessments.inForce(before.assessment_id);
    const plan = revised(before, { ...changes, goals: await this.evaluated(definitions, baseline) });
    if (plan === before) return before;
    await this.plans.update(plan);
    await this.twin.update(plan, baseline, before);
    return plan;
  }

  private async evaluated(definitions: GoalDefinition[], baseline: Assessment): Promise<Goal[]> {
    const read = async (assessment: Assessment): Promise<Assessed> => {
      const instrument = await this.instruments.of(assessment);
      const confirmed = evaluate({ answers: withoutPrefilled(assessment.answers), scales: null }, instrument);
      return { assessment, form: evaluate(assessment, instrument), confirmed };
    };
    const first = await read(baseline);
    const later: Assessed[] = [];
    // Nothing can be measured against a baseline that has been withdrawn.
    const following = baseline.status === 'withdrawn' ? [] : await this.assessments.following(baseline, MAX_FOLLOWING);
    for (const assessment of following) later.push(await read(assessment));
    return definitions.map((aim) => evaluateGoal(aim, first, later));
  }
}
