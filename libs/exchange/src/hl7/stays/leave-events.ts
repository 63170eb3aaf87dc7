import { Injectable } from '@nestjs/common';
import { Case, CaseService, includesDay, joinLeaves, openLeaveOf, splitLeaves, transferredTo } from '#care';
import { recordedOf } from '#fhir';
import { CaseSteps } from './case-steps.js';
import { dayOf, isOutpatient, lastDayOf, mayBeCancelled, type Stay } from './stay.js';

const MAY_BE_CANCELLED = 'It came after a cancellation that may be its own, so no case was changed.';

/** Leaves of absence, and their cancellation. */
@Injectable()
export class LeaveEvents {
  constructor(
    private readonly steps: CaseSteps,
    private readonly cases: CaseService,
  ) {}

  async leave(stay: Stay): Promise<string | undefined> {
    const { current, day, warnings } = stay;
    const since = casesSince(stay);
    if (since) return this.spread(since, (leaves) => [...leaves, { start_date: day, end_date: null }]);
    if (!current) return void warnings.push('The resident has no open case in the ward, so no leave was recorded.');
    return (await this.cases.leave(current.id, day, undefined)).id;
  }

  /** Unless the visit is still on leave, the leave ends with its last return, or else with its latest event. */
  async leaveLate(stay: Stay): Promise<string | undefined> {
    const { current, cases, encounter, day, warnings } = stay;
    if (cases.some(({ leaves }) => leaves.some(({ start_date }) => start_date === day))) return undefined;
    if (mayBeCancelled(stay, 'leave')) return void warnings.push(MAY_BE_CANCELLED);
    const returned = lastDayOf(encounter, 'return') ?? '';
    const back = returned >= day ? returned : dayOf(recordedOf(encounter));
    const linked = casesSince(stay) ?? (current && [current]);
    if (!linked || !back || encounter.status === 'onleave') return this.leave(stay);
    warnings.push(`The leave came after later events, and was taken to end on ${back}.`);
    return this.spread(linked, (leaves) => [...leaves, { start_date: day, end_date: back }]);
  }

  async comeBack(stay: Stay): Promise<string | undefined> {
    const { current, cases, day, warnings } = stay;
    const since = casesSince(stay);
    const leaves = since ? joinLeaves(since.flatMap((one) => one.leaves)) : (current?.leaves ?? []);
    const away = openLeaveOf({ leaves });
    if (away && away.start_date <= day) {
      if (since) return this.spread(since, (all) => all.map((one) => ({ ...one, end_date: one.end_date ?? day })));
      if (current) return (await this.cases.comeBack(current.id, day, undefined)).id;
    }
    if (!cases.some(({ leaves }) => leaves.some(({ end_date }) => end_date === day)))
      warnings.push('The resident was not on leave, so no return was recorded.');
    return current?.id;
  }

  async comeBackLate(stay: Stay): Promise<string | undefined> {
    const { current, day, warnings } = stay;
    if (mayBeCancelled(stay, 'return')) return void warnings.push(MAY_BE_CANCELLED);
    // Its leave was late too, and was taken to end with a later event.
    const isTooLong = ({ start_date, end_date }: Case['leaves'][number]): boolean =>
      start_date < day && day < (end_date ?? '');
    const linked = casesSince(stay) ?? (current ? [current] : []);
    if (!joinLeaves(linked.flatMap(({ leaves }) => leaves)).some(isTooLong)) return this.comeBack(stay);
    return this.spread(linked, (leaves) => leaves.map((one) => (isTooLong(one) ? { ...one, end_date: day } : one)));
  }

  async cancelLeaveLate(stay: Stay): Promise<string | undefined> {
    const away = stay.current && openLeaveOf(stay.current);
    return away && away.start_date <= stay.day && stay.encounter.status !== 'onleave'
      ? this.cancelLeave(stay)
      : undefined;
  }

  async cancelReturnLate(stay: Stay): Promise<string | undefined> {
    const back = stay.current?.leaves.at(-1)?.end_date;
    return back && back <= stay.day ? this.cancelReturn(stay) : undefined;
  }

  async cancelLeave({ current, warnings }: Stay): Promise<string | undefined> {
    const away = current && openLeaveOf(current);
    if (!current || !away) return void warnings.push('The resident is not on leave, so no leave was cancelled.');
    return this.steps.change(current, { leaves: current.leaves.filter((leave) => leave !== away) });
  }

  async cancelReturn({ current, warnings }: Stay): Promise<string | undefined> {
    const last = current?.leaves.at(-1);
    if (!current || !last) return void warnings.push('The resident has had no leave, so no return was cancelled.');
    return this.steps.change(current, { leaves: [...current.leaves.slice(0, -1), { ...last, end_date: null }] });
  }

  /** Changes the leaves of cases that transfers link as if they were one, and divides them again at each transfer. */
  private async spread(
    linked: Case[],
    change: (leaves: Case['leaves']) => Case['leaves'],
  ): Promise<string | undefined> {
    let rest = joinLeaves(change(joinLeaves(linked.flatMap(({ leaves }) => leaves))));
    for (const [index, one] of linked.entries()) {
      const next = linked[index + 1];
      const { before, after } = next ? splitLeaves(rest, next.start_date) : { before: rest, after: [] };
      await this.steps.change(one, { leaves: before });
      rest = after;
    }
    return linked.at(-1)?.id;
  }
}

/** If the case of the event's day has ended since, gives it and the cases that transfers have opened after it. */
function casesSince({ cases, current, place, day, encounter }: Stay): Case[] | undefined {
  if (current ? includesDay(current, day) : isOutpatient(encounter)) return undefined;
  const linked: Case[] = [];
  let one = cases.find((stay) => stay.organization_id === place.organization_id && includesDay(stay, day));
  for (; one; one = transferredTo(one, cases)) linked.push(one);
  return linked.length > 0 && (!current || linked.includes(current)) ? linked : undefined;
}
