import { randomBytes } from 'node:crypto';
import { type FieldError, Invalid } from '#platform';
import { scaleNamed } from '#scales';
import type { Instrument } from '../instrument/instrument.js';
import type { GoalDto, TargetDto } from './care-plan.dto.js';
import type { GoalDefinition } from './care-plan.entity.js';

/** Checks goals against the instrument, and fills in their ids and defaults. */
export function toGoalDefinitions(
  goals: GoalDto[],
  planId: string,
  before: GoalDefinition[],
  instrument: Instrument,
): GoalDefinition[] {
  const flags = instrument.definition.flags?.map(({ id }) => id) ?? [];
  const unclaimed = new Set(before.map(({ id }) => id));
  const errors = goals.flatMap(({ id, flag, target }, index): FieldError[] => {
    const messages = {
      id: id !== undefined && before.length > 0 && !unclaimed.delete(id) && 'must be that of a goal of this plan, once',
      flag: !flags.includes(flag) && `must be a flag of ${instrument.id} (known: ${flags.join(', ') || 'none'})`,
      ...(target && targetErrors(target, instrument)),
    };
    return Object.entries(messages).flatMap(([name, message]) =>
      message ? { field: `goals[${index}].${name}`, message } : [],
    );
  });
  if (errors.length > 0) throw new Invalid(errors);

  return goals.map(({ id, flag, description, target, due_date = null, interventions = [] }) => ({
    // A new plan may be a copy of an old one. The plan's id in a goal's leads from a Goal back to /v2.
    id: (before.length > 0 ? id : undefined) ?? `${planId}.${randomBytes(6).toString('hex')}`,
    flag,
    description,
    target: target
      ? { scale: target.scale, value: target.value, comparator: target.comparator ?? betterSideOf(target) }
      : null,
    due_date,
    interventions: interventions.map(({ description, owner, status = 'in-progress' }) => ({
      description,
      owner,
      status,
    })),
  }));
}

const betterSideOf = ({ scale }: TargetDto): 'at_least' | 'at_most' =>
  scaleNamed(scale).better === 'higher' ? 'at_least' : 'at_most';

function targetErrors({ scale, value, comparator }: TargetDto, instrument: Instrument): Record<string, string | false> {
  const bound = [...new Set(instrument.definition.scales?.map((binding) => binding.scale))];
  const { min, max, better } = scaleNamed(scale);
  return {
    'target.scale':
      !bound.includes(scale) && `must be a scale of ${instrument.id} (known: ${bound.join(', ') || 'none'})`,
    'target.value': (value < min || value > max) && `must be from ${min} to ${max}`,
    'target.comparator': !comparator && !better && `is required, as neither end of ${scale} is the better one`,
  };
}
