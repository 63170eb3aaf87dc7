import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { created } from '#database';
import { Conflict, Invalid } from '#platform';
import { Twins } from '#record';
import { AssessmentTransferService } from '../assessment/assessment-transfer.service.js';
import { CaseDeathListener } from '../case/case-death.listener.js';
import type { TransferDto } from '../case/case.dto.js';
import { Case, type CaseOutline, NO_OFFER } from '../case/case.entity.js';
import { CaseRepository } from '../case/case.repository.js';
import { CaseRules } from '../case/case.rules.js';
import { CaseService } from '../case/case.service.js';
import { CaseWriter } from '../case/case.writer.js';
import { withDeath, withoutDeath } from '../case/death.js';
import { includesDay, overlap } from '../case/period.js';
import { transferredFrom } from '../case/succession.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { describeDeath } from '../resident/death.service.js';
import { ResidentDataService } from '../resident/resident-data.service.js';
import { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { TransferService } from './transfer.service.js';
import { TransferWriter } from './transfer.writer.js';

/** A resident's cases, read under the locks that changing them needs. */
export interface LockedCases {
  resident: Resident;
  cases: Case[];
  /** The cases as they would be without a death. */
  outlines: CaseOutline[];
  /** The last day that a case of a deceased resident may cover. */
  diedOn?: string;
}

interface Options {
  /** Whether the transaction began with `Twins.prepareToDelete`. */
  mayDelete: boolean;
  /** Receives the ids of the cases that remain, and must drop its links to any other case before that is deleted. */
  relink: (ids: ReadonlySet<string>) => Promise<void>;
  /** A cancelled transfer. Its offer is withdrawn, if there is one. */
  withdrawn?: TransferDto;
}

interface Offer {
  caseId: string;
  transfer: TransferDto;
}

const OFFERED = 'The sender may not write in the new ward, so the transfer was offered to it.';

/** The lock for deleting comes before any other, so the caller must begin its transaction again with it. */
export class MustDelete extends Error {}

const outlineOf = (stay: CaseOutline): CaseOutline => {
  const { id, organization_id, start_date, end_date, end_reason, leaves, previous_case_id } = stay;
  return { id, organization_id, start_date, end_date, end_reason, leaves, previous_case_id };
};

/** Replaces a resident's cases in one step, where single changes would pass through states that are not allowed. */
@Injectable()
export class CaseRewriteService {
  constructor(
    private readonly cases: CaseRepository,
    private readonly caseService: CaseService,
    private readonly residents: ResidentRepository,
    private readonly reach: ReachRepository,
    private readonly rules: CaseRules,
    private readonly writer: CaseWriter,
    private readonly deaths: CaseDeathListener,
    private readonly transfers: TransferWriter,
    private readonly transferService: TransferService,
    private readonly assessments: AssessmentTransferService,
    private readonly holdings: ResidentDataService,
    private readonly twins: Twins,
  ) {}

  /** @param resident_id A resident whom this request reaches, as it has just stored a visit of theirs. */
  async read(resident_id: string): Promise<LockedCases> {
    this.reach.retain(resident_id);
    await this.reach.lockTree('shared');
    await this.residents.lock(resident_id);
    const resident = await this.residents.holderOf({ resident_id });
    const cases = await this.cases.ofResident(resident);
    const diedOn = resident.deceased ? await this.deaths.lastDayOf(resident) : undefined;
    return { resident, cases, outlines: cases.map((stay) => outlineOf(withoutDeath(stay))), diedOn };
  }

  /**
   * Assessments move to the case that covers their day. A case that is left out gives its records to the one that has
   * taken its days. If a whole stay is left out, its first case gets them.
   * @param wanted All the cases that the resident is to have, each after the one that it continues.
   * @returns Remarks on what could not be done as it was asked.
   */
  async rewrite(locked: LockedCases, wanted: CaseOutline[], options: Options): Promise<string[]> {
    const { resident, cases, outlines } = locked;
    const known = new Set(outlines.flatMap(daysOfMoving));
    for (const day of wanted.flatMap(daysOfMoving)) if (!known.has(day)) this.rules.requireNotFuture(day);

    const offer = await this.offerIn(locked, wanted);
    const settled = offer ? outlines : wanted;
    const remaining = new Set(settled.map(({ id }) => id));
    const gone = cases.filter(({ id }) => !remaining.has(id));
    if (gone.length > 0 && !options.mayDelete) throw new MustDelete();

    const changed = await this.writeChanged(locked, settled);
    await options.relink(remaining);
    if (options.withdrawn) await this.withdrawOffer(resident, options.withdrawn);
    if (offer) await this.transferService.transfer(offer.caseId, offer.transfer, undefined);
    const { folded, remarks } = await this.removeAll(gone, changed);
    for (const stay of changed) await this.settle(stay, changed);
    if (changed.length > 1 || folded.size > 0) await this.holdings.afterMove(resident.id, folded);
    return [...new Set([...(offer ? [OFFERED] : []), ...remarksOnOpenCases(locked, settled), ...remarks])];
  }

  private async writeChanged(locked: LockedCases, settled: CaseOutline[]): Promise<Case[]> {
    const changed: Case[] = [];
    for (const one of settled)
      if (!locked.outlines.some((other) => isDeepStrictEqual(other, one))) changed.push(await this.write(locked, one));
    return changed;
  }

  /** Folds each case into the one that has taken its days, or else discards it. */
  private async removeAll(gone: Case[], changed: Case[]): Promise<{ folded: Map<string, string>; remarks: string[] }> {
    const folded = new Map<string, string>();
    const remarks: string[] = [];
    for (const stay of gone.toReversed()) {
      await this.rules.requireCovered(stay);
      const heir =
        changed.find((one) => overlap(one, stay)) ??
        changed.find((one) => liesWithin(stay, one)) ??
        transferredFrom(stay, gone);
      if (heir) {
        await this.transfers.fold(stay, heir);
        folded.set(stay.id, heir.id);
      } else remarks.push(...(await this.discard(stay)));
    }
    return { folded, remarks };
  }

  /** A transfer to an organization in which the caller may not write is offered to it, and nothing else changes. */
  private async offerIn({ cases }: LockedCases, wanted: CaseOutline[]): Promise<Offer | undefined> {
    const [next, another] = wanted.filter((one) => isNew(one, cases));
    const from = next && !another && wanted.length > cases.length && transferredFrom(next, wanted);
    if (!next || !from || (await this.reach.coverageOf('case:write'))(next.organization_id)) return undefined;
    return { caseId: from.id, transfer: { organization_id: next.organization_id, date: next.start_date } };
  }

  private async withdrawOffer(resident: Resident, { organization_id, date }: TransferDto): Promise<void> {
    for (const { id, offered_to, offered_date } of await this.cases.ofResident(resident))
      if (offered_to === organization_id && offered_date === date) await this.transferService.dismiss(id);
  }

  private async write({ resident, cases, diedOn }: LockedCases, outline: CaseOutline): Promise<Case> {
    const before = cases.find(({ id }) => id === outline.id);
    const base = before ? withoutDeath(before) : { ...created({ resident_id: resident.id }), ...NO_OFFER };
    const alive = { ...base, ...outline, ...(before?.end_date !== outline.end_date && NO_OFFER), death: null };
    const stay = diedOn ? withDeath(alive, diedOn) : alive;
    if (diedOn && stay.start_date > diedOn && stay.start_date !== before?.start_date)
      throw new Conflict(
        `${describeDeath(resident)}, so no case can begin on ${stay.start_date}. If that is wrong, correct the resident first.`,
      );
    await this.rules.requireValid(stay);
    await this.rules.requireCovered(stay);
    if (before) {
      await this.rules.requireCovered(before);
      return this.writer.change(before, stay);
    }
    if (!(await this.residents.findKnownForWrite(resident.id))) throw Invalid.field('resident_id', 'names no resident');
    await this.writer.insert(stay, resident);
    return stay;
  }

  /** A case that has records is closed, so that nothing is lost. */
  private async discard({ id }: Case): Promise<string[]> {
    const isAssessed = (await this.cases.countAssessments([id])).has(id);
    if (!isAssessed && (await this.twins.referenced('EpisodeOfCare', [id])).size === 0) {
      await this.caseService.remove(id, undefined);
      return [];
    }
    for (const stay of await this.cases.findAll([id])) {
      const days = [stay.start_date, ...stay.leaves.map(({ start_date, end_date }) => end_date ?? start_date)];
      const end_date = [...days, ...(await this.cases.assessmentDays(id))].sort().at(-1);
      if (stay.end_date === null || stay.end_reason === 'transferred')
        await this.writer.change(stay, { ...NO_OFFER, end_date, end_reason: 'discharged' });
    }
    return ['The case has assessments or other records, so it was closed rather than deleted.'];
  }

  /** Checks a changed case and moves its assessments. A draft outside its dates does not block the change. */
  private async settle(stay: Case, changed: Case[]): Promise<void> {
    await this.rules.requireNoConflict(stay, stay);
    for (const other of changed) if (other !== stay) await this.assessments.follow(stay, other);
    await this.rules.requireAssessmentsWithin(stay, false);
  }
}

const isNew = ({ id }: CaseOutline, cases: Case[]): boolean => !cases.some((stay) => stay.id === id);

/** A new admission leaves the resident's other open cases as they are, and the sender is told of them. */
function remarksOnOpenCases({ cases, diedOn }: LockedCases, settled: CaseOutline[]): string[] {
  const open = settled.filter(({ end_date }) => end_date === null && !diedOn);
  if (!open.some((one) => isNew(one, cases) && !transferredFrom(one, settled))) return [];
  const older = open.filter((one) => !isNew(one, cases));
  return older.map(({ id }) => `The resident also has the open case ${id}, in another organization.`);
}

/** The days of a case's leaves, returns and transfer. */
const daysOfMoving = ({ leaves, end_date, end_reason }: CaseOutline): string[] =>
  [
    ...leaves.flatMap((leave) => [leave.start_date, leave.end_date]),
    end_reason === 'transferred' ? end_date : null,
  ].filter((day) => day !== null);

const liesWithin = ({ start_date, end_date }: Case, other: Case): boolean =>
  end_date !== null && includesDay(other, start_date) && includesDay(other, end_date);
