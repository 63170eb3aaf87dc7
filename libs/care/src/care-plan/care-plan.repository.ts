import { Injectable } from '@nestjs/common';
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
    return pageById(
      limited(this.carePlans.createQueryBuilder('care_plan').where({ resident_id }), limit),
      page,
      'DESC',
    );
  }

  ofResident(resident_id: string): Promise<CarePlan[]> {
    return this.carePlans.findBy({ resident_id });
  }

  active(resident_id: string): Promise<CarePlan[]> {
    const sql = "SELECT * FROM care_plan WHERE resident_id = :resident_id AND status = 'active' AND deleted_at IS NULL";
    return this.database.select({ sql, parameters: { resident_id } }, CarePlan);
  }

  /** Pages through the active plans of all residents. */
  nextActive(after_id: string, limit: number): Promise<CarePlan[]> {
    const sql =
      "SELECT * FROM care_plan WHERE id > :after_id AND status = 'active' AND deleted_at IS NULL ORDER BY id ASC";
    return this.database.select({ sql, parameters: { after_id }, limit }, CarePlan);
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
