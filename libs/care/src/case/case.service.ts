import { Injectable } from '@nestjs/common';
import { created, type ExpectedVersions, Page, ResidentHolders, revised } from '#database';
import { auditContext, Conflict, Invalid, NotFound, refuseIfDependedOn, requestContext } from '#platform';
import { Twins } from '#record';
import { IndicatorStateService } from '../indicator/indicator-state.service.js';
import { ANY_CASE } from '../reach/reach-conditions.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { refuse } from '../reach/require-covered.js';
import { describeDeath } from '../resident/death.service.js';
import { ResidentDataService } from '../resident/resident-data.service.js';
import type { ShownResident } from '../resident/resident.dto.js';
import { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentService } from '../resident/resident.service.js';
import { CaseDeathListener } from './case-death.listener.js';
import { CaseDto, CreateCaseDto, MAX_LEAVES, UpdateCaseDto } from './case.dto.js';
import { Case, NO_OFFER } from './case.entity.js';
import { CasePresenter } from './case.presenter.js';
import { CaseRepository } from './case.repository.js';
import { CaseRules } from './case.rules.js';
import { CaseWriter } from './case.writer.js';
import { withoutDeath } from './death.js';
import { afterLeaving, afterReturning, inOrder } from './leaves.js';
import { laterEnd, type Period } from './period.js';
import { ReadmissionRules } from './readmission.rules.js';
import { transferredFrom } from './succession.js';

@Injectable()
export class CaseService {
  constructor(
    private readonly cases: CaseRepository,
    private readonly residents: ResidentService,
    private readonly residentRows: ResidentRepository,
    private readonly rules: CaseRules,
    private readonly writer: CaseWriter,
    private readonly deaths: CaseDeathListener,
    private readonly present: CasePresenter,
    private readonly holdings: ResidentDataService,
    private readonly reach: ReachRepository,
    private readonly readmissions: ReadmissionRules,
    private readonly twins: Twins,
    indicatorStates: IndicatorStateService,
    holders: ResidentHolders,
  ) {
    holders.register({
      name: 'cases',
      rows: cases.heldRows,
      exported: {
        scope: 'case:read',
        page: async (id) => new Page(await present.many(await cases.ofResident({ id }))),
      },
      afterMove: async (id) => {
        for (const stay of await cases.ofResident({ id })) await indicatorStates.refresh(stay);
      },
    });
  }

  async create(input: CreateCaseDto): Promise<CaseDto> {
    const { resident_id, organization_id, start_date, end_date = null, previous_case_id = null, leaves = [] } = input;
    const end_reason = input.end_reason ?? (end_date === null ? null : 'discharged');
    const stay: Case = {
      ...created({ resident_id, organization_id, start_date, end_date, end_reason, previous_case_id }),
      ...NO_OFFER,
      leaves: inOrder(leaves),
      death: null,
    };
    const errors = await this.rules.errorsIn(stay);
    // The caller must know the resident already, or anyone could reach any resident by admitting them.
    const known = await this.residentRows.findKnownForWrite(resident_id, ANY_CASE);
    if (!known) throw new Invalid([{ field: 'resident_id', message: 'names no resident' }, ...errors]);
    const { resident, isFormer } = known;
    if (errors.length > 0) throw new Invalid(errors);
    await this.rules.requireCovered(stay);
    await this.rules.requireNoConflict(stay);
    if (isFormer) await this.readmissions.check(stay, resident);
    const settled = await this.withinLife(stay, resident);
    await this.requireMayRecordDeath(settled, resident);
    await this.writer.insert(settled, resident);
    await this.recordDeath(settled, resident);
    return this.present.one(settled);
  }

  async get(id: string): Promise<CaseDto> {
    const stay = await this.cases.find(id);
    if (!stay) throw NotFound.of('case', id);
    return this.present.one(stay);
  }

  async ofResident(residentId: string): Promise<ShownResident & { cases: CaseDto[] }> {
    const { id } = (await this.residents.findKnown(residentId)).resident;
    const resident = await requestContext().withScopes(['resident:read'], () => this.residents.get(id));
    const cases = await requestContext().withScopes(['case:read'], () => this.cases.visibleOf(id));
    return { ...resident, cases: await this.present.many(cases) };
  }

  async update(id: string, changes: UpdateCaseDto, expected: ExpectedVersions): Promise<CaseDto> {
    const before = await this.rules.findForChange(id, expected);
    const stay = revised(before, {
      ...changes,
      ...endAfter(before, changes),
      leaves: changes.leaves && inOrder(changes.leaves),
    });
    if (stay.resident_id !== before.resident_id) {
      throw Invalid.field('resident_id', 'cannot be changed: open a case for the other resident');
    }
    if (stay === before) return this.present.one(before);

    const { resident, isFormer } = await this.residents.findKnown(stay.resident_id);
    if (stay.start_date !== before.start_date) await this.moveTransfer(before, stay.start_date);
    await this.rules.requireValid(stay);
    await this.rules.requireCovered(stay);
    await this.rules.requireNoConflict(stay, before);
    if (isFormer) await this.readmissions.check(stay, resident, before);
    const isRedated = stay.start_date !== before.start_date || stay.end_date !== before.end_date;
    if (isRedated) await this.rules.requireAssessmentsWithin(stay, stay.end_reason !== 'deceased');
    const settled =
      isRedated || stay.end_reason !== before.end_reason ? await this.withinLife(stay, resident, before) : stay;
    await this.requireMayRecordDeath(settled, resident);
    const saved = await this.writer.change(before, settled);
    await this.recordDeath(saved, resident);
    return this.present.one(saved);
  }

  async leave(id: string, day: string, expected: ExpectedVersions): Promise<CaseDto> {
    const stay = await this.rules.findForChange(id, expected);
    return this.changeLeaves(stay, afterLeaving(stay, day), day);
  }

  async comeBack(id: string, day: string, expected: ExpectedVersions): Promise<CaseDto> {
    const stay = await this.rules.findForChange(id, expected);
    return this.changeLeaves(stay, afterReturning(stay, day), day);
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.twins.prepareToDelete();
    const stay = await this.rules.findForChange(id, expected);
    refuseIfDependedOn('case', { assessment: (await this.cases.countAssessments([id])).get(id) ?? 0 });
    await this.twins.requireUnreferenced('EpisodeOfCare', id, 'case');
    // The care plans that this case took over go back to the previous case.
    const folded = stay.previous_case_id && new Map([[id, stay.previous_case_id]]);
    if (folded) await this.holdings.refile(await this.holdings.of(stay.resident_id), stay.resident_id, folded);
    const wasReached = await this.reach.reaches(stay.resident_id);
    await this.writer.remove(stay);
    // Whoever created a resident reaches them again once they have no case.
    if (!wasReached && (await this.reach.reaches(stay.resident_id))) auditContext().alert = 'readmission';
    for (const next of await this.cases.ofResident({ id: stay.resident_id }))
      if (next.previous_case_id === id) await this.writer.change(next, { previous_case_id: stay.previous_case_id });
    if (folded) await this.holdings.afterMove(stay.resident_id, folded);
  }

  private async changeLeaves(stay: Case, leaves: Period[], day: string): Promise<CaseDto> {
    this.rules.requireNotFuture(day);
    if (leaves.length > MAX_LEAVES) throw new Conflict(`A case has at most ${MAX_LEAVES} leaves.`);
    return this.present.one(await this.writer.change(stay, { leaves }));
  }

  /** The start of a case that a transfer opened is also the end of the one before. */
  private async moveTransfer(stay: Case, day: string): Promise<void> {
    const previous = transferredFrom(stay, await this.cases.ofResident({ id: stay.resident_id }));
    if (!previous) return;
    const moved = { ...previous, end_date: day };
    if (day < previous.start_date)
      throw Conflict.field(
        'start_date',
        `must not be before the case that it was transferred from began, on ${previous.start_date}`,
      );
    await this.rules.requireCovered(moved);
    await this.rules.requireNoConflict(moved, moved);
    await this.rules.requireAssessmentsWithin(moved, true);
    await this.writer.change(previous, { end_date: day });
  }

  /** No part of a case may lie after the resident's death. A case that the death ends remembers its former end. */
  private async withinLife(stay: Case, resident: Resident, before?: Case): Promise<Case> {
    const { end_date, end_reason } = stay;
    const day = resident.deceased ? await this.deaths.lastDayOf(resident) : undefined;
    if (day && (end_date === null || end_date > day))
      throw new Conflict(
        `${describeDeath(resident)}, so a case must end by ${day}. If that is wrong, correct the resident first.`,
      );
    if (end_reason !== 'deceased' || end_date === null) return { ...stay, death: null };
    if (day && end_date < day)
      throw new Conflict(`${describeDeath(resident)}. To change the day, correct deceased_date of the resident.`);
    const otherwise = before ? withoutDeath(before) : { end_date: null, end_reason: null };
    return {
      ...stay,
      death: { day: end_date, end_date: laterEnd(otherwise.end_date, end_date), end_reason: otherwise.end_reason },
    };
  }

  /** Call this before the case is stored, as the end of the case also ends the caller's reach. */
  private async requireMayRecordDeath(stay: Case, resident: Resident): Promise<void> {
    if (stay.end_reason !== 'deceased' || resident.deceased) return;
    if ((await this.reach.residentsWithin('resident:write', [resident.id])).size === 0)
      refuse('To record a death, the token needs resident:write too.', 'missing resident:write');
  }

  /** A case that ends with a death is one way to record it. The death then ends the resident's other cases too. */
  private async recordDeath(stay: Case, resident: Resident): Promise<void> {
    if (stay.end_reason !== 'deceased' || resident.deceased) return;
    await this.residents.update(resident.id, { deceased_date: stay.end_date }, undefined);
  }
}

/** An `end_reason` that is only sent back unchanged does not keep a case from being opened again. */
function endAfter(before: Case, changes: UpdateCaseDto): Partial<Case> {
  const end_date = changes.end_date === undefined ? before.end_date : changes.end_date;
  const given = changes.end_reason === before.end_reason ? undefined : changes.end_reason;
  if (end_date === before.end_date) return { end_reason: given ?? before.end_reason };
  const usual = end_date === null ? null : (before.end_reason ?? 'discharged');
  return { ...NO_OFFER, end_reason: given ?? usual };
}
