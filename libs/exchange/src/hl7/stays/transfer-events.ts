import { Injectable } from '@nestjs/common';
import { Case, includesDay, transferredFrom, transferredTo } from '#care';
import { Conflict } from '#platform';
import { CaseSteps } from './case-steps.js';
import { casesOfVisit, lastDayOf, linkedTo, mayBeCancelled, type Stay } from './stay.js';

/** Transfers between wards, and their cancellation. */
@Injectable()
export class TransferEvents {
  constructor(private readonly steps: CaseSteps) {}

  async transfer(stay: Stay): Promise<string | undefined> {
    const { current, place, ended, day, warnings } = stay;
    if (ended ?? current?.end_reason === 'deceased') return this.transferLate(stay);
    if (current?.end_date !== null) return this.steps.open(stay, day);
    if (!place.name) return current.id;
    if (place.organization_id === current.organization_id) {
      if (!wasCorrectedAhead(current, stay)) return current.id;
      await this.steps.change(current, { organization_id: stay.prior.organization_id });
    }
    if (place.organization_id) return this.steps.transfer(current, place.organization_id, day, warnings);
    warnings.push(`The ward ${place.name} is not mapped to an organization, so the case was closed.`);
    return this.steps.change(current, { end_date: day, end_reason: 'transferred' });
  }

  /** Puts the transfer into the visit's history. If what came since leaves that in doubt, a person must. */
  async transferLate(stay: Stay): Promise<string | undefined> {
    const { place, prior, day, cases, encounter, isStillThere, current, warnings } = stay;
    const { organization_id } = place;
    if (!organization_id || encounter.status === 'cancelled') return undefined;
    const isSure = !mayBeCancelled(stay, 'transfer');
    const own = casesOfVisit(stay);
    const [first] = own;
    const known = cases.find((one) => one.organization_id === organization_id && includesDay(one, day));
    if (known) {
      // The next transfer's PV1-6 has put the whole of the earlier stay in this ward.
      const isTooLong =
        isSure && known.end_reason === 'transferred' && day < String(known.end_date) && wasCorrectedAhead(known, stay);
      if (!isTooLong) return undefined;
      await this.steps.divide(stay, known, organization_id, day, prior.organization_id);
      return undefined;
    }
    if (isSure && !first && !current && isStillThere)
      return this.steps.withLastLeave(stay, await this.steps.open(stay, day), day);
    if (isSure && first && day < first.start_date) return this.steps.openBefore(stay, first, day);
    const then = [...own, ...(current ? [current] : [])].findLast((one) => includesDay(one, day));
    if (isSure && then && !then.death) {
      const next = transferredTo(then, cases);
      // A later update has made this same transfer, on its own day.
      if (next?.organization_id === organization_id) return void (await this.steps.change(next, { start_date: day }));
      if (then.end_date === null && isStillThere) return this.steps.transfer(then, organization_id, day, warnings);
      // The move back came first, and found the resident in that ward already.
      const back = lastDayOf(encounter, 'transfer') ?? '';
      if (then.end_date === null && back > day) {
        const id = await this.steps.transfer(then, organization_id, day, warnings);
        await this.steps.link(encounter, id);
        return this.steps.transfer({ id }, then.organization_id, back, warnings);
      }
      if (then.end_date !== null && (isStillThere || then.end_reason === 'transferred'))
        return this.steps.divide(stay, then, organization_id, day);
    }
    throw new Conflict(
      `The transfer to ${place.name} on ${day} came after later events of the stay, so no case was moved. ` +
        "If it took place, record it in the resident's cases.",
    );
  }

  /** It counts if the later events have the resident in the ward that it goes back to. */
  async cancelLate({ current, cases, place, day, isStillThere }: Stay): Promise<string | undefined> {
    const previous = current && current.start_date <= day ? transferredFrom(current, cases) : undefined;
    const isDue = previous && isStillThere && previous.organization_id === place.organization_id;
    return isDue ? this.steps.undoTransfer(previous) : undefined;
  }

  /** PV1-3 is where the resident was before the transfer. */
  async cancel(stay: Stay): Promise<string | undefined> {
    const { current, cases, place, ended, warnings } = stay;
    const previous = current && transferredFrom(current, cases);
    if (previous && (!place.name || place.organization_id === previous.organization_id))
      return this.steps.undoTransfer(previous);
    if (ended) return void warnings.push('The stay has ended, so its case was not moved.');
    if (!current || !place.organization_id) return this.transfer(stay);
    return this.steps.change(current, { organization_id: place.organization_id, end_date: null });
  }
}

/** An update that came just before its transfer has put the whole case in the new ward, and PV1-6 says where it was. */
function wasCorrectedAhead(current: Case, { prior, day, cases, encounter }: Stay): boolean {
  const { organization_id: from = current.organization_id } = prior;
  const isRecorded = transferredFrom(current, cases)?.organization_id === from;
  return (
    from !== current.organization_id &&
    current.start_date < day &&
    !isRecorded &&
    linkedTo(encounter).includes(current.id)
  );
}
