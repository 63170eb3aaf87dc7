import { Injectable } from '@nestjs/common';
import { caller, Database, Outbox } from '#platform';
import { Assessment } from '../assessment/assessment.entity.js';
import { ReachRepository } from '../reach/reach.repository.js';
import type { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { Case } from './case.entity.js';

@Injectable()
export class CaseRepository {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
    private readonly residents: ResidentRepository,
  ) {}

  find(id: string): Promise<Case | null> {
    return this.reach.find(Case, id, 'resident_id');
  }

  findLocked(id: string): Promise<Case | null> {
    return this.residents.underLock(() => this.find(id));
  }

  /** @param resident One whom the caller has been found to reach. */
  ofResident(resident: Pick<Resident, 'id'>): Promise<Case[]> {
    return this.database.run((manager) =>
      manager.find(Case, { where: { resident_id: resident.id }, order: { start_date: 'ASC', id: 'ASC' } }),
    );
  }

  /** For links: whether the caller may use a scope in the organization of each row's case. At most a page of rows. */
  async allowing(scope: string, rows: { case_id: string }[]): Promise<(row: { case_id: string }) => boolean> {
    if (rows.length === 0 || !caller().may(scope)) return () => false;
    if (caller().mayEverywhere(scope)) return () => true;
    const covers = await this.reach.coverageOf(scope);
    const cases = await this.database.findAmong(Case, 'id', [...new Set(rows.map(({ case_id }) => case_id))]);
    const allowed = new Set(cases.filter(({ organization_id }) => covers(organization_id)).map(({ id }) => id));
    return ({ case_id }) => allowed.has(case_id);
  }

  countAssessments(ids: string[]): Promise<Map<string, number>> {
    return this.database.countBy(Assessment, 'case_id', ids);
  }

  async assessmentDays(id: string): Promise<string[]> {
    const rows = await this.database.run((manager) =>
      manager.find(Assessment, { select: { id: true, reference_date: true }, where: { case_id: id } }),
    );
    return rows.map(({ reference_date }) => reference_date);
  }

  insert(stay: Case): Promise<void> {
    this.outbox.changed('case', stay, stay.resident_id);
    return this.database.insert(Case, [stay]);
  }

  update(stay: Case): Promise<void> {
    this.outbox.changed('case', stay, stay.resident_id, stay.deleted_at === null ? undefined : [stay.organization_id]);
    return this.database.update(Case, stay);
  }
}
