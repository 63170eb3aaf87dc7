import { Injectable } from '@nestjs/common';
import {
  created,
  deleted,
  type ExpectedVersions,
  type Page,
  type PageRequest,
  requireVersion,
  ResidentHolders,
} from '#database';
import { Conflict, Invalid, NotFound } from '#platform';
import type { Assessment } from '../assessment/assessment.entity.js';
import { AssessmentRepository } from '../assessment/assessment.repository.js';
import { CaseRepository } from '../case/case.repository.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { refuse, requireCovered } from '../reach/require-covered.js';
import { describeDeath } from '../resident/death.service.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentService } from '../resident/resident.service.js';
import { toGoalDefinitions } from './goal-definitions.js';
import type { CarePlanDto, CreateCarePlanDto, UpdateCarePlanDto } from './care-plan.dto.js';
import type { CarePlan } from './care-plan.entity.js';
import { CarePlanListener } from './care-plan.listener.js';
import { CarePlanPresenter } from './care-plan.presenter.js';
import { CarePlanRepository } from './care-plan.repository.js';
import { CarePlanTwin } from './care-plan.twin.js';
import { CarePlanWriter } from './care-plan.writer.js';

/** Active plans are limited, as completing an assessment evaluates each of them. */
const MAX_ACTIVE = 50;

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
    private readonly writer: CarePlanWriter,
    listeners: CarePlanListener,
    holders: ResidentHolders,
  ) {
    holders.register({
      name: 'care_plans',
      rows: plans.heldRows,
      exported: { scope: 'care-plan:read', page: (id, request) => this.page(id, request) },
      afterMove: async (id) => listeners.moved(id, new Set((await assessments.heldRows.of(id)).map((row) => row.id))),
    });
  }

  async create({ assessment_id, title = null, status = 'active', goals }: CreateCarePlanDto): Promise<CarePlanDto> {
    const found = await this.residentRows.underLock(() => this.assessments.find(assessment_id));
    if (!found) throw Invalid.field('assessment_id', 'names no assessment');
    if (found.status === 'withdrawn') throw Conflict.field('assessment_id', 'names a withdrawn assessment');
    if (found.status === 'draft') throw Conflict.field('assessment_id', 'names a draft: complete it first');
    const { resident_id, case_id } = found;
    await this.requireWritable(case_id);
    const baseline = await this.assessments.inForce(assessment_id);
    if (status === 'active') await this.requireActivatable(baseline);

    const blank = created({ resident_id, case_id, assessment_id, title, status, end_reason: null, goals: [] });
    const definitions = toGoalDefinitions(goals, blank.id, [], await this.instruments.of(baseline));
    return this.present.one(await this.writer.insert(blank, definitions, baseline));
  }

  async get(id: string): Promise<CarePlanDto> {
    return this.present.one(await this.find(id));
  }

  async ofResident(residentId: string, request: PageRequest): Promise<Page<CarePlanDto>> {
    return this.page((await this.residents.findKnown(residentId)).resident.id, request);
  }

  async update(id: string, { goals, ...changes }: UpdateCarePlanDto, expected: ExpectedVersions): Promise<CarePlanDto> {
    const { goals: seen } = await this.find(id);
    if (goals && seen.some((goal) => !goals.some((kept) => kept.id === goal.id))) await this.twin.prepareToDelete();
    const before = await this.findForChange(id, expected);
    if ((changes.assessment_id ?? before.assessment_id) !== before.assessment_id)
      throw Invalid.field('assessment_id', 'cannot be changed: make a new plan from the other assessment');
    const baseline = await this.assessments.inForce(before.assessment_id);
    const isNewStatus = (changes.status ?? before.status) !== before.status;
    if (isNewStatus && changes.status === 'active') await this.requireActivatable(baseline);
    const definitions = goals
      ? toGoalDefinitions(goals, id, before.goals, await this.instruments.of(baseline))
      : before.goals;
    return this.present.one(
      await this.writer.change(before, { ...changes, end_reason: isNewStatus ? null : undefined }, definitions),
    );
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.twin.prepareToDelete();
    const plan = await this.findForChange(id, expected);
    await this.twin.remove(plan);
    await this.plans.update(deleted(plan));
  }

  private async page(residentId: string, request: PageRequest): Promise<Page<CarePlanDto>> {
    const page = await this.plans.newestFirst(residentId, request);
    return page.with(await this.present.many(page.items));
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

  private async requireActivatable({ resident_id, status }: Assessment): Promise<void> {
    if (status === 'withdrawn') throw new Conflict("The plan's assessment has been withdrawn. Make a new plan.");
    if (!(await this.reach.reaches(resident_id)))
      refuse('The resident has no open case in your organizations, so you cannot make a plan active.');
    const resident = await this.residentRows.findEvenIfDeleted(resident_id);
    if (resident?.deceased) throw new Conflict(`${describeDeath(resident)}, so no plan can be active.`);
    if ((await this.plans.active(resident_id)).length >= MAX_ACTIVE)
      throw new Conflict(`A resident has at most ${MAX_ACTIVE} active care plans. Complete or revoke one.`);
  }
}
