import { Injectable } from '@nestjs/common';
import { CaseService, openLeaveOf } from '#care';
import { objectsIn } from '#fhir';
import { CaseSteps } from './case-steps.js';
import { dayOf, type Stay } from './stay.js';

const RECORDED = 'urn:rai-api:event-recorded';

/** Leaves of absence, and their cancellation. */
@Injectable()
export class LeaveEvents {
  constructor(
    private readonly steps: CaseSteps,
    private readonly cases: CaseService,
  ) {}

  async leave({ current, day, warnings }: Stay): Promise<string | undefined> {
    if (!current) return void warnings.push('The resident has no open case in the ward, so no leave was recorded.');
    return (await this.cases.leave(current.id, day, undefined)).id;
  }

  /** Unless the visit is still on leave, the event that overtook this one is the return, or came after it. */
  async leaveLate(stay: Stay): Promise<string | undefined> {
    const { current, cases, encounter, day, warnings } = stay;
    if (cases.some(({ leaves }) => leaves.some(({ start_date }) => start_date === day))) return undefined;
    const back = dayOf(objectsIn(encounter.extension).find(({ url }) => url === RECORDED)?.valueDateTime);
    if (!current || !back || encounter.status === 'onleave') return this.leave(stay);
    warnings.push(`The leave came after a later event, and was taken to end with that, on ${back}.`);
    return this.steps.change(current, { leaves: [...current.leaves, { start_date: day, end_date: back }] });
  }

  async comeBack({ current, cases, day, warnings }: Stay): Promise<string | undefined> {
    const away = current && openLeaveOf(current);
    if (current && away && away.start_date <= day) return (await this.cases.comeBack(current.id, day, undefined)).id;
    if (!cases.some(({ leaves }) => leaves.some(({ end_date }) => end_date === day)))
      warnings.push('The resident was not on leave, so no return was recorded.');
    return current?.id;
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
}
