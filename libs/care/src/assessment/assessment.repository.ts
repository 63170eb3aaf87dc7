import { Injectable } from '@nestjs/common';
import { IsNull, Not, type ObjectLiteral, type SelectQueryBuilder } from 'typeorm';
import { Database, type HeldRows, Outbox, type Page, pageById, type PageRequest, ResidentTable } from '#database';
import { limited, ReachRepository } from '../reach/reach.repository.js';
import { Assessment } from './assessment.entity.js';
import { responseIdOf } from './assessment.fhir.js';
import { chronologically, type Dated, originalIdOf } from './timeline.js';

/** Completed, and not replaced by a correction. */
const IN_FORCE = "status = 'completed' AND superseded_by IS NULL AND deleted_at IS NULL";
/** Ordering by reference date and then by this expression is the order of `chronologically`. */
const ORIGINAL = 'COALESCE(original_id, id)';

const SCORED = ['id', 'original_id', 'reference_date', 'instrument', 'instrument_version', 'scales'];

export type Scored = Dated & Pick<Assessment, 'instrument' | 'instrument_version' | 'scales'>;

/** Only `find`, `newestFirst` and `scoresOf` apply the caller's limits. For the others, check access first. */
@Injectable()
export class AssessmentRepository {
  private readonly assessments = this.database.repository(Assessment);
  readonly heldRows: HeldRows;

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
  ) {
    this.heldRows = new ResidentTable(database, Assessment, {
      save: (assessment) => this.update(assessment),
      resourcesOf: (assessment) => [`QuestionnaireResponse/${responseIdOf(assessment)}`],
    });
  }

  find(id: string): Promise<Assessment | null> {
    return this.reach.find(Assessment, id, 'resident_id', 'case_id');
  }

  newestFirst(resident_id: string, page: PageRequest, withWithdrawn = true): Promise<Page<Assessment>> {
    const where = withWithdrawn ? { resident_id } : { resident_id, status: Not('withdrawn') };
    return pageById(this.visible(where), page, 'DESC');
  }

  findAll(ids: string[]): Promise<Assessment[]> {
    return this.assessments.findAmong('id', ids);
  }

  ofCase(case_id: string): Promise<Assessment[]> {
    return this.assessments.findBy({ case_id });
  }

  /** Maps the id of each corrected assessment to the id of its correction, whether a draft or completed. */
  async correctionsOf(assessments: Assessment[]): Promise<Map<string | null, string>> {
    if (assessments.length === 0) return new Map();
    const rows = await this.database.select<Pick<Assessment, 'id' | 'corrects'>>({
      sql: 'SELECT id, corrects FROM assessment WHERE case_id IN (:...cases) AND corrects IN (:...ids) AND deleted_at IS NULL',
      parameters: {
        cases: [...new Set(assessments.map(({ case_id }) => case_id))],
        ids: assessments.map(({ id }) => id),
      },
    });
    return new Map(rows.map(({ corrects, id }) => [corrects, id]));
  }

  /** The latest of a resident's assessments in force, oldest first. */
  async scoresOf(resident_id: string, take: number): Promise<Scored[]> {
    const rows = await this.visible({ resident_id, status: 'completed', superseded_by: IsNull() })
      .select(SCORED.map((column) => `assessment.${column}`))
      .orderBy({ 'assessment.reference_date': 'DESC', 'assessment.id': 'DESC' })
      .limit(take)
      .getMany();
    return rows.sort(chronologically);
  }

  /** The latest assessment in force with each instrument in these cases, oldest first. */
  async latestOfEachInstrument(caseIds: string[]): Promise<Scored[]> {
    const all = await this.database.select<Dated & Pick<Assessment, 'instrument'>>({
      sql: `SELECT id, original_id, reference_date, instrument FROM assessment WHERE case_id IN (:...caseIds) AND ${IN_FORCE}`,
      parameters: { caseIds },
    });
    const latest = new Map(all.sort(chronologically).map(({ instrument, id }) => [instrument, id]));
    return (await this.assessments.findAmong('id', [...latest.values()])).sort(chronologically);
  }

  /** Returns the last completed correction of an assessment, or the assessment itself if it has none. */
  async inForce(id: string): Promise<Assessment> {
    const assessment = await this.assessments.findOneBy({ id });
    if (!assessment) throw new Error('A completed assessment is lost.');
    return assessment.superseded_by ? this.inForce(assessment.superseded_by) : assessment;
  }

  /** Returns the next assessments in force with the same instrument, in any of the resident's cases. */
  following(earlier: Assessment, limit: number): Promise<Assessment[]> {
    const { resident_id, instrument, reference_date } = earlier;
    const sql =
      `SELECT * FROM assessment WHERE resident_id = :resident_id AND instrument = :instrument AND ${IN_FORCE} ` +
      `AND (reference_date > :reference_date OR (reference_date = :reference_date AND ${ORIGINAL} > :original)) ` +
      `ORDER BY reference_date ASC, ${ORIGINAL} ASC`;
    const parameters = { resident_id, instrument, reference_date, original: originalIdOf(earlier) };
    return this.database.select({ sql, parameters, limit }, Assessment);
  }

  /** Returns the previous reference date in force with this instrument in these cases, ignoring what `later` corrects. */
  async lastDayBefore(later: Assessment, caseIds: string[]): Promise<string | undefined> {
    const { instrument, reference_date } = later;
    const [last] = await this.database.select<Pick<Assessment, 'reference_date'>>({
      sql:
        `SELECT reference_date FROM assessment WHERE case_id IN (:...caseIds) AND instrument = :instrument AND ${IN_FORCE} ` +
        `AND reference_date < :reference_date AND ${ORIGINAL} <> :original ORDER BY reference_date DESC`,
      parameters: { caseIds, instrument, reference_date, original: originalIdOf(later) },
      limit: 1,
    });
    return last?.reference_date;
  }

  /** The resident's other drafts and assessments in force, from a day to this one's reference date, the latest first. */
  othersSince(one: Assessment, since: string, limit: number): Promise<Assessment[]> {
    const { resident_id, reference_date } = one;
    const sql =
      "SELECT * FROM assessment WHERE resident_id = :resident_id AND status <> 'withdrawn' AND superseded_by IS NULL " +
      `AND deleted_at IS NULL AND reference_date >= :since AND reference_date <= :reference_date AND ${ORIGINAL} <> :original ` +
      'ORDER BY reference_date DESC';
    const parameters = { resident_id, since, reference_date, original: originalIdOf(one) };
    return this.database.select({ sql, parameters, limit }, Assessment);
  }

  /** Finds deleted assessments too, as their twins keep the id. */
  async idOfResponse(response_id: string): Promise<string> {
    const [row] = await this.assessments.findAmong('response_id', [response_id]);
    return row?.id ?? response_id;
  }

  async insert(assessment: Assessment): Promise<void> {
    this.outbox.changed('assessment', assessment, assessment.resident_id);
    await this.assessments.insert(assessment);
  }

  update(assessment: Assessment): Promise<void> {
    this.outbox.changed('assessment', assessment, assessment.resident_id);
    return this.assessments.replace(assessment);
  }

  /** A former ward sees only the assessments of its own cases. */
  private visible(where: ObjectLiteral): SelectQueryBuilder<Assessment> {
    const limit = this.reach.caseCondition('assessment.resident_id', 'assessment.case_id');
    return limited(this.assessments.createQueryBuilder('assessment').where(where), limit);
  }
}
