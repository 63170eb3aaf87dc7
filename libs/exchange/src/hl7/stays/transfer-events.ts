import { Injectable } from '@nestjs/common';
import { Case, includesDay, transferredFrom } from '#care';
import { Conflict } from '#platform';
import { CaseSteps } from './case-steps.js';
import { linkedTo, type Stay } from './stay.js';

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

  /** What came since may have cancelled it, so only a person can tell whether it belongs in the history. */
  transferLate({ place, day, cases }: Stay): Promise<undefined> {
    const isKnown = cases.some((stay) => stay.organization_id === place.organization_id && includesDay(stay, day));
    if (!place.organization_id || isKnown) return Promise.resolve(undefined);
    throw new Conflict(
      `The transfer to ${place.name} on ${day} came after later events of the stay, so no case was moved. ` +
        "If it took place, record it in the resident's cases.",
    );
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
