import type { Assessment } from '../assessment/assessment.entity.js';
import type { Evaluation } from '../assessment/form/evaluation.js';
import { conditionsOf, isMet } from '../instrument/conditions.js';
import type { ConditionDto, CriterionDto, FlagDefinitionDto } from '../instrument/definition.dto.js';
import { isFinding } from '../instrument/item-values.js';
import { changeBetween, comparableValue } from '../scale/series.js';
import type { GoalEvaluationDto, MeasureDto } from './care-plan.dto.js';
import type { CarePlan, Goal, GoalDefinition } from './care-plan.entity.js';

export interface Assessed {
  assessment: Pick<Assessment, 'id' | 'reference_date'>;
  form: Evaluation;
  /** The form without its prefilled answers. */
  confirmed?: Evaluation;
}

/** @param later Later assessments, oldest first. The first that measures the goal decides. */
export function evaluateGoal(
  { id, flag, description, target, due_date, interventions }: GoalDefinition,
  first: Assessed,
  later: Assessed[],
): Goal {
  const goal = { id, flag, description, target, due_date, interventions };
  const baseline = measure(goal, first);
  const next = later.find((one) => settles(goal, one, first));
  if (!next) return { ...goal, baseline };
  const now = measure(goal, next);
  const change = baseline.value === null || now.value === null ? null : changeBetween(baseline.value, now.value);
  return { ...goal, baseline, evaluation: { ...now, change, outcome: outcomeOf(goal, now, change) } };
}

/** The assessments that have settled a plan's goals. */
export const evaluatedBy = ({ goals }: CarePlan): string[] =>
  goals.flatMap(({ evaluation }) => evaluation?.assessment_id ?? []);

/** The answers that people gave must settle the goal without the prefilled ones, and with the same result. */
function settles({ flag, target }: GoalDefinition, next: Assessed, first: Assessed): boolean {
  const confirmed = { assessment: next.assessment, form: next.confirmed ?? next.form };
  if (!target) return isFlagAssessed(flag, confirmed, first) && isRaised(flag, confirmed) === isRaised(flag, next);
  // The two values are not compared, as a stored score may have been rounded otherwise.
  const inputs = Object.keys(next.form.scales()[target.scale]?.inputs ?? {});
  const isConfirmed = inputs.every((item) => confirmed.form.codeOf(item) === next.form.codeOf(item));
  return isConfirmed && scoreOn(target.scale, next) !== undefined;
}

const isRaised = (flag: string, assessed: Assessed): boolean => causesOf(flag, assessed).length > 0;

/** The criteria that raise a flag, if it is raised. */
const causesOf = (flag: string, assessed: Assessed): CriterionDto[] =>
  definitionOf(flag, assessed)?.criteria.filter((criterion) => isMet(criterion, assessed.form)) ?? [];

function measure({ flag, target }: GoalDefinition, assessed: Assessed): MeasureDto {
  return {
    assessment_id: assessed.assessment.id,
    reference_date: assessed.assessment.reference_date,
    value: (target && scoreOn(target.scale, assessed)) ?? null,
    flag_raised: isRaised(flag, assessed),
  };
}

/** A flag is also absent when nobody looked. It has cleared only if what raised it was assessed again. */
function isFlagAssessed(flag: string, next: Assessed, first: Assessed): boolean {
  if (isRaised(flag, next)) return true;
  const { criteria = [], reassessed = [] } = definitionOf(flag, next) ?? {};
  const isAssessed = ({ item = '', scale }: ConditionDto): boolean =>
    (scale ? scoreOn(scale, next) !== undefined : hasFinding(item, next.form)) ||
    reassessed.some((other) => (other.causes?.includes(scale ?? item) ?? true) && isMet(other, next.form));
  const causes = causesOf(flag, first);
  return causes.length > 0
    ? causes.flatMap(conditionsOf).every(isAssessed)
    : criteria.flatMap(conditionsOf).some(isAssessed);
}

const definitionOf = (flag: string, { form }: Assessed): FlagDefinitionDto | undefined =>
  form.instrument.definition.flags?.find(({ id }) => id === flag);

const scoreOn = (scale: string, { form }: Assessed): number | undefined => comparableValue(form.scales()[scale]);

function hasFinding(id: string, form: Evaluation): boolean {
  const item = form.instrument.items.get(id);
  const answer = form.codeOf(id);
  return item !== undefined && answer !== undefined && isFinding(item, answer);
}

function outcomeOf(
  { target }: GoalDefinition,
  { value, flag_raised }: MeasureDto,
  change: number | null,
): GoalEvaluationDto['outcome'] {
  if (!target) return flag_raised ? 'not_met' : 'met';
  const towards = target.comparator === 'at_least' ? 1 : -1;
  if (towards * (Number(value) - target.value) >= 0) return 'met';
  if (change === null) return 'not_met';
  return change === 0 ? 'unchanged' : towards * change > 0 ? 'improved' : 'worsened';
}
