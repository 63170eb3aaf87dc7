import { Injectable } from '@nestjs/common';
import {
  Conflict,
  created,
  deleted,
  type ExpectedVersions,
  Invalid,
  NotFound,
  type Page,
  type PageRequest,
  requireVersion,
  revised,
} from '#platform';
import { evaluate } from '../assessment/answers.js';
import type { Assessment } from '../assessment/assessment.entity.js';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import { Completion } from '../assessment/completion.js';
import { CaseRepository } from '../case/case.repository.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { requireCovered } from '../reach/require-covered.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentService } from '../resident/resident.service.js';
import { aimsFrom } from './aims.js';
import type { CarePlanDto, CreateCarePlanDto, UpdateCarePlanDto } from './care-plan.dto.js';
import type { Aim, CarePlan, Goal } from './care-plan.entity.js';
import { CarePlanPresenter } from './care-plan.presenter.js';
import { CarePlanRepository } from './care-plan.repository.js';
import { CarePlanTwin } from './care-plan.twin.js';
import { type Assessed, evaluateGoal } from './goal-evaluation.js';

// Completing an assessment evaluates each active plan of the resident against this many that follow its baseline.
const MOST_ACTIVE = 50;
const MOST_FOLLOWING = 20;

@Injectable()
export class CarePlanService {
  constructor(
    private readonly plans: CarePlanRepository,
    private readonly assessments: AssessmentRepository,
    private readonly instruments: InstrumentRepository,
    private readonly cases: CaseRepository,
    private readonly residents: ResidentService,
    private readonly residentRows: ResidentRepository,
    private readonly reach: ReachRepository,
    private readonly twin: CarePlanTwin,
    private readonly present: CarePlanPresenter,
    completion: Completion,
  ) {
    completion.onCompleted((assessment) => this.reevaluate(assessment));
  }

  async create({ assessment_id, title = null, status = 'active', goals }: CreateCarePlanDto): Promise<CarePlanDto> {
    const found = await this.residentRows.underLock(() => this.assessments.find(assessment_id));
    if (!found) throw Invalid.field('assessment_id', 'names no assessment');
    if (found.status !== 'completed') throw Conflict.field('assessment_id', 'names a draft: complete it first');
    const { resident_id, case_id } = found;
    await this.requireWritable(case_id);
    if (status === 'active') await this.requireRoom(resident_id);

    const baseline = await this.assessments.inForce(assessment_id);
    const blank = created({ resident_id, case_id, assessment_id, title, status, goals: [] });
    const aims = aimsFrom(goals, blank.id, [], await this.instruments.of(baseline));
    const plan = { ...blank, goals: await this.evaluated(aims, baseline) };
    await this.plans.insert(plan);
    await this.twin.create(plan, baseline);
    return this.present.one(plan);
  }

  async get(id: string): Promise<CarePlanDto> {
    return this.present.one(await this.find(id));
  }

  async ofResident(residentId: string, request: PageRequest): Promise<Page<CarePlanDto>> {
    const page = await this.plans.newestFirst((await this.residents.find(residentId)).id, request);
    return page.with(await this.present.many(page.items));
  }

  async update(id: string, { goals, ...changes }: UpdateCarePlanDto, expected: ExpectedVersions): Promise<CarePlanDto> {
    const { goals: seen } = await this.find(id);
    if (goals && seen.some((goal) => !goals.some((kept) => kept.id === goal.id))) await this.twin.prepareToDelete();
    const before = await this.findForChange(id, expected);
    if ((changes.assessment_id ?? before.assessment_id) !== before.assessment_id)
      throw Invalid.field('assessment_id', 'cannot be changed: make a new plan from the other assessment');
    if (changes.status === 'active' && before.status !== 'active') await this.requireRoom(before.resident_id);

    const baseline = await this.assessments.inForce(before.assessment_id);
    const aims = goals ? aimsFrom(goals, id, before.goals, await this.instruments.of(baseline)) : before.goals;
    return this.present.one(await this.save(before, changes, aims, baseline));
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.twin.prepareToDelete();
    const plan = await this.findForChange(id, expected);
    await this.twin.remove(plan);
    await this.plans.update(deleted(plan));
  }

  /** The new assessment may follow a plan's baseline, or correct the baseline or what followed it. */
  private async reevaluate({ resident_id }: Assessment): Promise<void> {
    for (const plan of await this.plans.active(resident_id))
      await this.save(plan, {}, plan.goals, await this.assessments.inForce(plan.assessment_id));
  }

  private async save(
    before: CarePlan,
    changes: Partial<CarePlan>,
    aims: Aim[],
    baseline: Assessment,
  ): Promise<CarePlan> {
    const plan = revised(before, { ...changes, goals: await this.evaluated(aims, baseline) });
    if (plan === before) return before;
    await this.plans.update(plan);
    await this.twin.update(plan, baseline, before);
    return plan;
  }

  private async evaluated(aims: Aim[], baseline: Assessment): Promise<Goal[]> {
    const read = async (assessment: Assessment): Promise<Assessed> => ({
      assessment,
      form: evaluate(assessment, await this.instruments.of(assessment)),
    });
    const first = await read(baseline);
    const later: Assessed[] = [];
    for (const assessment of await this.assessments.after(baseline, MOST_FOLLOWING)) later.push(await read(assessment));
    return aims.map((aim) => evaluateGoal(aim, first, later));
  }

  private async find(id: string): Promise<CarePlan> {
    const plan = await this.plans.find(id);
    if (!plan) throw NotFound.of('care plan', id);
    return plan;
  }

  private async findForChange(id: string, expected: ExpectedVersions): Promise<CarePlan> {
    const plan = await this.residentRows.underLock(() => this.plans.find(id));
    if (!plan) throw NotFound.of('care plan', id);
    await this.requireWritable(plan.case_id);
    requireVersion(plan, expected);
    return plan;
  }

  private async requireWritable(caseId: string): Promise<void> {
    const stay = await this.cases.find(caseId);
    if (!stay) throw NotFound.of('case', caseId);
    requireCovered(await this.reach.coverageOf('care-plan:write'), stay.organization_id);
  }

  private async requireRoom(residentId: string): Promise<void> {
    if ((await this.plans.active(residentId)).length >= MOST_ACTIVE)
      throw new Conflict(`A resident has at most ${MOST_ACTIVE} active care plans. Complete or revoke one.`);
  }
}
