import { Conflict, type FieldError } from '#platform';
import { LeaveDto, MAX_LEAVES } from './case.dto.js';
import { Case } from './case.entity.js';
import { describePeriod, includesDay, laterEnd, overlap, type Period } from './period.js';

type WithLeaves = Period & Pick<Case, 'leaves'>;

/** The leave that the resident has not come back from. */
export function openLeaveOf({ leaves }: Pick<Case, 'leaves'>): Period | undefined {
  return leaves.find(({ end_date }) => end_date === null);
}

/** Returns the leaves with a new one from `day`. A repeated request changes nothing. */
export function afterLeaving(stay: WithLeaves, day: string): Period[] {
  if (stay.leaves.at(-1)?.start_date === day) return stay.leaves;
  requireWithin(stay, day);
  const away =
    openLeaveOf(stay) ?? stay.leaves.find(({ start_date, end_date }) => start_date <= day && day < String(end_date));
  if (away?.start_date === day) return stay.leaves;
  if (away) throw Conflict.field('date', `cannot begin a leave: the resident is away ${describePeriod(away)}`);
  const later = stay.leaves.find(({ start_date }) => start_date > day);
  if (later)
    throw Conflict.field('date', `is before the leave ${describePeriod(later)}: add an earlier one to leaves with PUT`);
  return [...stay.leaves, { start_date: day, end_date: null }];
}

/** Returns the leaves with the open one ended on `day`. A repeated request changes nothing. */
export function afterReturning(stay: WithLeaves, day: string): Period[] {
  const away = openLeaveOf(stay);
  if ((!away || day < away.start_date) && stay.leaves.some(({ end_date }) => end_date === day)) return stay.leaves;
  if (!away) throw new Conflict('The resident is not on leave.');
  requireWithin(stay, day);
  if (day < away.start_date) throw Conflict.field('date', `must not be before the leave began, on ${away.start_date}`);
  return stay.leaves.map((leave) => (leave === away ? { start_date: away.start_date, end_date: day } : leave));
}

export function errorsInLeaves(stay: WithLeaves): FieldError[] {
  if (stay.leaves.length > MAX_LEAVES) return [{ field: 'leaves', message: `must have at most ${MAX_LEAVES} items` }];
  return stay.leaves.flatMap((leave, index) => {
    const earlier = stay.leaves[index - 1];
    const { start_date, end_date } = leave;
    const message =
      (end_date !== null && end_date < start_date && 'must not end before it starts') ||
      (!(includesDay(stay, start_date) && includesDay(stay, end_date ?? start_date)) &&
        `must lie within the case, ${describePeriod(stay)}`) ||
      (earlier && overlap(earlier, leave) && `must not overlap the leave ${describePeriod(earlier)}`);
    return message ? { field: `leaves.${index}`, message } : [];
  });
}

export function inOrder(leaves: LeaveDto[]): Period[] {
  const keyOf = ({ start_date, end_date }: Period): string => start_date + (end_date ?? '~');
  return leaves
    .map(({ start_date, end_date = null }) => ({ start_date, end_date }))
    .sort((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
}

/** Splits leaves at a transfer. A leave that spans the day ends with the old case and begins again with the new. */
export function splitLeaves(leaves: Period[], day: string): { before: Period[]; after: Period[] } {
  const goesOn = ({ end_date }: Period): boolean => end_date === null || end_date > day;
  return {
    before: leaves.flatMap((leave) =>
      !goesOn(leave) ? leave : leave.start_date < day ? { ...leave, end_date: day } : [],
    ),
    after: leaves.filter(goesOn).map((leave) => (leave.start_date < day ? { ...leave, start_date: day } : leave)),
  };
}

/** Joins the leaves of cases that become one. Leaves that overlap or touch become one too. */
export function joinLeaves(leaves: Period[]): Period[] {
  const joined: Period[] = [];
  for (const leave of inOrder(leaves)) {
    const last = joined.at(-1);
    if (!last || !includesDay(last, leave.start_date)) joined.push(leave);
    else last.end_date = laterEnd(last.end_date, leave.end_date);
  }
  return joined;
}

function requireWithin(stay: Period, day: string): void {
  if (!includesDay(stay, day)) throw Conflict.field('date', `must lie within the case, ${describePeriod(stay)}`);
}
