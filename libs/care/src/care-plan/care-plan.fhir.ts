import type { JsonObject } from '#fhir';
import { isoInstant } from '#platform';
import type { Twin } from '#record';
import { scaleNamed } from '#scales';
import { US_CORE } from '../assessment/assessment.fhir.js';
import { conceptOf, quantityOf, scoreIdOf } from '../assessment/score.fhir.js';
import type { MeasureDto } from './care-plan.dto.js';
import type { CarePlan, Goal } from './care-plan.entity.js';

const LIFECYCLES = { active: 'active', completed: 'completed', revoked: 'cancelled' };
const ACHIEVEMENTS = {
  met: 'achieved',
  improved: 'improving',
  unchanged: 'no-change',
  worsened: 'worsening',
  not_met: 'not-achieved',
};

const toGoal = ({ id }: Goal): JsonObject => ({ reference: `Goal/${id}` });
const concept = (system: string, code: string): JsonObject => ({ coding: [{ system, code }] });

/** @param response The QuestionnaireResponse that the plan follows. */
export function toCarePlan(plan: CarePlan, subject: JsonObject, response: JsonObject): Twin {
  const { id, title, status, goals, created_at } = plan;
  const activity = goals.flatMap((goal) =>
    goal.interventions.map(({ description, owner, status }) => ({
      detail: { goal: [toGoal(goal)], status, performer: [{ display: owner }], description },
    })),
  );
  return {
    resourceType: 'CarePlan',
    id,
    meta: { profile: [`${US_CORE}careplan`] },
    text: { status: 'generated', div: narrativeOf(goals) },
    status,
    intent: 'plan',
    category: [concept('http://hl7.org/fhir/us/core/CodeSystem/careplan-category', 'assess-plan')],
    title: title ?? undefined,
    subject,
    created: isoInstant(created_at),
    supportingInfo: [response],
    goal: goals.map(toGoal),
    activity: activity.length > 0 ? activity : undefined,
  };
}

export function toGoalResource(goal: Goal, { status }: CarePlan, subject: JsonObject): Twin {
  const { id, flag, description, target, due_date, baseline, evaluation } = goal;
  const scale = target && scaleNamed(target.scale);
  const scoreAt = (measure?: MeasureDto): JsonObject[] | undefined =>
    scale && measure && measure.value !== null
      ? [{ reference: `Observation/${scoreIdOf(measure.assessment_id, scale.id)}` }]
      : undefined;
  const measured = scale && {
    measure: conceptOf(scale),
    detailQuantity: { ...quantityOf(scale, target.value), comparator: target.comparator === 'at_least' ? '>=' : '<=' },
  };
  return {
    resourceType: 'Goal',
    id,
    meta: { profile: [`${US_CORE}goal`] },
    lifecycleStatus: LIFECYCLES[status],
    achievementStatus:
      evaluation && concept('http://terminology.hl7.org/CodeSystem/goal-achievement', ACHIEVEMENTS[evaluation.outcome]),
    category: [concept('urn:rai-api:flag', flag)],
    description: { text: description },
    subject,
    startDate: baseline.reference_date,
    target: (measured ?? due_date) ? [{ ...measured, dueDate: due_date ?? undefined }] : undefined,
    addresses: scoreAt(baseline),
    outcomeReference: scoreAt(evaluation),
  };
}

/** US Core requires a narrative. */
function narrativeOf(goals: Goal[]): string {
  const list = (items: string[]): string => (items.length > 0 ? `<ul><li>${items.join('</li><li>')}</li></ul>` : '');
  const lines = goals.map(
    ({ description, interventions }) =>
      escaped(description) + list(interventions.map((one) => escaped(`${one.description} (${one.owner})`))),
  );
  return `<div xmlns="http://www.w3.org/1999/xhtml">${list(lines)}</div>`;
}

/** XML cannot hold control characters even when escaped. */
function escaped(text: string): string {
  return text.replace(/[\p{Cc}\uFFFE\uFFFF]/gu, ' ').replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
