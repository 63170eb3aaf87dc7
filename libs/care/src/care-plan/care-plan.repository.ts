import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, type HeldRows, Outbox, type Page, pageById, type PageRequest, ResidentTable } from '#database';
import { limited, ReachRepository } from '../reach/reach.repository.js';
import { CarePlan } from './care-plan.entity.js';

/** Only `find` and `newestFirst` apply the caller's limits. For the others, check access first. */
@Injectable()
export class CarePlanRepository {
  private readonly carePlans = this.database.repository(CarePlan);
  readonly heldRows: HeldRows;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
  ) {
    this.heldRows = new ResidentTable(database, CarePlan, { save: (plan) => this.update(plan) });
  }

  find(id: string): Promise<CarePlan | null> {
    return this.reach.find(CarePlan, id, 'resident_id', 'case_id');
  }

  newestFirst(resident_id: string, page: PageRequest): Promise<Page<CarePlan>> {
    const limit = this.reach.caseCondition('care_plan.resident_id', 'care_plan.case_id');
    const query = this.carePlans.createQueryBuilder('care_plan').where({ resident_id });
    return pageById(limited(query, limit), page, 'DESC');
  }

  ofResident(resident_id: string): Promise<CarePlan[]> {
    return this.carePlans.findBy({ resident_id });
  }

  active(resident_id: string): Promise<CarePlan[]> {
    return this.carePlans.findBy({ resident_id, status: 'active' });
  }

  /** Pages through the active plans of all residents. */
  nextActive(after: string, take: number): Promise<CarePlan[]> {
    return this.carePlans.find({ where: { id: MoreThan(after), status: 'active' }, order: { id: 'ASC' }, take });
  }

  async insert(plan: CarePlan): Promise<void> {
    this.outbox.changed('care_plan', plan, plan.resident_id);
    await this.carePlans.insert(plan);
  }

  update(plan: CarePlan): Promise<void> {
    this.outbox.changed('care_plan', plan, plan.resident_id);
    return this.carePlans.replace(plan);
  }
}
