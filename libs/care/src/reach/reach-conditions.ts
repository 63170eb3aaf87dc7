import type { SqlCondition } from '#platform';
import type { Case } from '../case/case.entity.js';

// A limited role reaches residents with an open case in its subtrees, and those whom the user created and who have no case.

/** One organization limit of a caller. The names of its SQL parameters begin with `name`. */
export interface Limit {
  name: string;
  roots: readonly string[];
  userId: string | null;
  today: string;
  /** A condition on `reach_case`, under which a case counts although it has ended. */
  kept?: string;
}

export type ReachedBy = (column: string, limit: Limit) => SqlCondition;

/** A ward keeps the name of whoever has had a case in it. */
export const ANY_CASE = '1 = 1';
export const ENDED_BY_DEATH = "reach_case.end_reason = 'deceased'";
export const isCase = (column: string): string => `reach_case.id = ${column} `;

/** The rows that a ward keeps after a resident has left, by FHIR type or `/v2` name. `key` is SQL on `reach_kept`. */
export const KEPT = new Map<string, { table: string; caseId: string; key: string }>([
  ['case', { table: 'care_case', caseId: 'id', key: 'reach_kept.id' }],
  ['assessment', { table: 'assessment', caseId: 'case_id', key: 'reach_kept.id' }],
  ['care-plan', { table: 'care_plan', caseId: 'case_id', key: 'reach_kept.id' }],
  ['EpisodeOfCare', { table: 'care_case', caseId: 'id', key: twinKey('EpisodeOfCare', 'reach_kept.id') }],
  [
    'QuestionnaireResponse',
    {
      table: 'assessment',
      caseId: 'case_id',
      key: twinKey('QuestionnaireResponse', 'COALESCE(reach_kept.response_id, reach_kept.id)'),
    },
  ],
  ['CarePlan', { table: 'care_plan', caseId: 'case_id', key: twinKey('CarePlan', 'reach_kept.id') }],
]);

/** The id of a deleted twin may since have been given to another resource. */
function twinKey(type: string, id: string): string {
  return `CASE WHEN reach_kept.deleted_at IS NULL THEN CONCAT('${type}/', ${id}) END`;
}

/** Builds the condition that `reach_case` has the twin which `referenceColumn` names. */
export function hasTwin(type: string, referenceColumn: string): string | undefined {
  const kept = KEPT.get(type);
  return (
    kept &&
    `(SELECT COUNT(*) FROM ${kept.table} reach_kept WHERE reach_kept.resident_id = reach_case.resident_id ` +
      `AND reach_kept.${kept.caseId} = reach_case.id AND ${kept.key} = ${referenceColumn} ) > 0`
  );
}

/** As in the census, a case counts through its last day, unless that is the first day of the ward that took over. */
export function isOpenOn({ end_date, end_reason }: Pick<Case, 'end_date' | 'end_reason'>, today: string): boolean {
  return end_date === null || end_date > today || (end_date === today && end_reason !== 'transferred');
}

/** `isOpenOn` in SQL. */
const isOpen = (name: string): string =>
  `reach_case.end_date IS NULL OR reach_case.end_date > :${name}_today ` +
  `OR (reach_case.end_date = :${name}_today AND COALESCE(reach_case.end_reason, '') <> 'transferred')`;

const casesUnder = ({ name, kept }: Limit): string =>
  `FROM care_case reach_case INNER JOIN organization_path reach_path ` +
  `ON reach_path.organization_id = reach_case.organization_id ` +
  `WHERE reach_case.deleted_at IS NULL AND reach_path.ancestor_id IN (:...${name}_roots) ` +
  `AND (${isOpen(name)}${kept ? ` OR ${kept}` : ''})`;

const ownWithoutCase = ({ name }: Limit): string =>
  `FROM resident reach_own WHERE reach_own.created_by = :${name}_user AND NOT EXISTS ` +
  `(SELECT 1 FROM care_case reach_any WHERE reach_any.resident_id = reach_own.id AND reach_any.deleted_at IS NULL)`;

function condition(sql: string, { name, roots, userId, today }: Limit): SqlCondition {
  if (roots.length === 0) return { sql: '1 = 0', parameters: {} };
  return { sql, parameters: { [`${name}_roots`]: roots, [`${name}_user`]: userId ?? '', [`${name}_today`]: today } };
}

/** Tests one resident at a time. Given EXISTS under an OR, PostgreSQL would first collect every case in the subtree. */
export const eachReached: ReachedBy = (column, limit) =>
  condition(
    `((SELECT COUNT(*) ${casesUnder(limit)} AND reach_case.resident_id = ${column} ) > 0 ` +
      `OR (SELECT COUNT(*) ${ownWithoutCase(limit)} AND reach_own.id = ${column} ) > 0)`,
    limit,
  );

/** Collects the reached residents first. */
export const amongReached: ReachedBy = (column, limit) =>
  condition(
    `${column} IN (SELECT reach_case.resident_id ${casesUnder(limit)} UNION ALL SELECT reach_own.id ${ownWithoutCase(limit)})`,
    limit,
  );

/** Adds the residents whom the user has opened in an emergency. */
export function orOpened(reached: SqlCondition, column: string, opened: string[], name: string): SqlCondition {
  if (opened.length === 0) return reached;
  return {
    sql: `(${reached.sql} OR ${column} IN (:...${name}_opened))`,
    parameters: { ...reached.parameters, [`${name}_opened`]: opened },
  };
}

export function allOf(conditions: SqlCondition[]): SqlCondition | undefined {
  if (conditions.length === 0) return undefined;
  return {
    sql: conditions.map(({ sql }) => sql).join(' AND '),
    parameters: Object.fromEntries(conditions.flatMap(({ parameters }) => Object.entries(parameters))),
  };
}
