import { Injectable } from '@nestjs/common';
import { In, IsNull } from 'typeorm';
import { Database, type HeldRows, Outbox, ResidentTable } from '#database';
import { caller } from '#platform';
import { Assessment } from '../assessment/assessment.entity.js';
import { limited, ReachRepository } from '../reach/reach.repository.js';
import type { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { Case } from './case.entity.js';

@Injectable()
export class CaseRepository {
  private readonly cases = this.database.repository(Case);
  private readonly assessments = this.database.repository(Assessment);
  readonly heldRows: HeldRows;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
    private readonly residents: ResidentRepository,
  ) {
    this.heldRows = new ResidentTable(database, Case, { save: (stay) => this.update(stay) });
  }

  find(id: string): Promise<Case | null> {
    return this.reach.find(Case, id, 'resident_id', 'id');
  }

  findLocked(id: string): Promise<Case | null> {
    return this.residents.underLock(() => this.find(id));
  }

  /** Applies no limits, and finds deleted cases too. */
  findAll(ids: string[]): Promise<Case[]> {
    return this.cases.findAmong('id', ids);
  }

  /** Applies no limits. Offers are few, as each waits for a person. */
  offered(): Promise<Case[]> {
    return this.database.select(
      { sql: 'SELECT * FROM care_case WHERE offered_to IS NOT NULL AND deleted_at IS NULL' },
      Case,
    );
  }

  /** Applies no limits: check first that the caller reaches the resident. */
  ofResident(resident: Pick<Resident, 'id'>): Promise<Case[]> {
    return this.cases.find({ where: { resident_id: resident.id }, order: { start_date: 'ASC', id: 'ASC' } });
  }

  /** Returns all of a resident's cases or, for a former ward, only its own. */
  visibleOf(resident_id: string): Promise<Case[]> {
    const limit = this.reach.caseCondition('stay.resident_id', 'stay.id');
    return limited(this.cases.createQueryBuilder('stay').where({ resident_id }), limit)
      .orderBy({ 'stay.start_date': 'ASC', 'stay.id': 'ASC' })
      .getMany();
  }

  /** Tells, for `_links`, whether the caller has a scope in the organization of each row's case. Pass at most a page. */
  async permissionsFor(scope: string, rows: { case_id: string }[]): Promise<(row: { case_id: string }) => boolean> {
    if (rows.length === 0 || !caller().may(scope)) return () => false;
    if (caller().mayEverywhere(scope)) return () => true;
    const covers = await this.reach.coverageOf(scope);
    const cases = await this.cases.findAmong('id', [...new Set(rows.map(({ case_id }) => case_id))]);
    const allowed = new Set(cases.filter(({ organization_id }) => covers(organization_id)).map(({ id }) => id));
    return ({ case_id }) => allowed.has(case_id);
  }

  countAssessments(ids: string[]): Promise<Map<string, number>> {
    return this.assessments.countAmong('case_id', ids);
  }

  /** The days of the assessments that count: neither withdrawn nor superseded. */
  async assessmentDays(case_id: string, withDrafts = true): Promise<string[]> {
    const where = { case_id, status: In(withDrafts ? ['draft', 'completed'] : ['completed']), superseded_by: IsNull() };
    const rows = await this.assessments.find({ select: { id: true, reference_date: true }, where });
    return rows.map(({ reference_date }) => reference_date);
  }

  /** The assessment in force with the latest date, in any of the resident's cases. */
  async lastCompleted(resident_id: string): Promise<Pick<Assessment, 'id' | 'reference_date'> | undefined> {
    const [last] = await this.assessments.find({
      select: { id: true, reference_date: true },
      where: { resident_id, status: 'completed', superseded_by: IsNull() },
      order: { reference_date: 'DESC' },
      take: 1,
    });
    return last;
  }

  async insert(stay: Case): Promise<void> {
    this.outbox.changed('case', stay, stay.resident_id);
    await this.cases.insert(stay);
  }

  update(stay: Case): Promise<void> {
    this.outbox.changed('case', stay, stay.resident_id, stay.deleted_at === null ? undefined : [stay.organization_id]);
    return this.cases.replace(stay);
  }
}
