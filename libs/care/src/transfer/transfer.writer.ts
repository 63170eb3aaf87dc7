import { Injectable } from '@nestjs/common';
import { created } from '#database';
import { Clock, Conflict, Invalid } from '#platform';
import { Reassignment } from '#record';
import { TransferDto } from '../case/case.dto.js';
import { Case, NO_OFFER } from '../case/case.entity.js';
import { episodeTargets } from '../case/case.fhir.js';
import { CaseRepository } from '../case/case.repository.js';
import { CaseRules } from '../case/case.rules.js';
import { CaseWriter } from '../case/case.writer.js';
import { joinLeaves, splitLeaves } from '../case/leaves.js';
import { describePeriod, includesDay } from '../case/period.js';
import { transferredTo } from '../case/succession.js';
import { ResidentDataService } from '../resident/resident-data.service.js';
import { ResidentRepository } from '../resident/resident.repository.js';

type Guard = (from: Case, to: Case) => Promise<void>;

/** Makes and undoes transfers. The caller has checked the rights and holds the locks. */
@Injectable()
export class TransferWriter {
  private readonly guards: Guard[] = [];

  constructor(
    private readonly cases: CaseRepository,
    private readonly residents: ResidentRepository,
    private readonly rules: CaseRules,
    private readonly writer: CaseWriter,
    private readonly holdings: ResidentDataService,
    private readonly reassignment: Reassignment,
    private readonly clock: Clock,
  ) {}

  /** A guard may refuse to let a transfer be undone. */
  beforeUndo(guard: Guard): void {
    this.guards.push(guard);
  }

  async nextOf(stay: Case): Promise<Case | undefined> {
    return transferredTo(stay, await this.cases.ofResident({ id: stay.resident_id }));
  }

  /** Builds the next case without storing it, and refuses a transfer that cannot be made. */
  async plan(stay: Case, { organization_id, date }: TransferDto): Promise<Case> {
    const { id, resident_id, end_date, end_reason } = stay;
    if (organization_id === stay.organization_id)
      throw Invalid.field('organization_id', 'is where the case is already');
    if (stay.death) throw new Conflict('The resident has died, so the case cannot be transferred.');
    if (end_date !== null && (end_date <= this.clock.today() || end_reason !== 'discharged'))
      throw new Conflict(`The case ended on ${end_date}, so it cannot be transferred.`);
    if (!includesDay(stay, date)) throw Conflict.field('date', `must lie within the case, ${describePeriod(stay)}`);
    const next: Case = {
      ...created({ resident_id, organization_id, start_date: date, end_date, end_reason, previous_case_id: id }),
      ...NO_OFFER,
      leaves: splitLeaves(stay.leaves, date).after,
      death: null,
    };
    await this.rules.requireValid(next);
    await this.rules.requireNoConflict({ ...next, previous_case_id: null });
    return next;
  }

  /** Ends the case, and returns the new one. */
  async carryOut(stay: Case, transfer: TransferDto): Promise<Case> {
    const next = await this.plan(stay, transfer);
    this.rules.requireNotFuture(transfer.date);
    const later = await this.continuing(stay);
    await this.writer.change(stay, {
      ...NO_OFFER,
      end_date: transfer.date,
      end_reason: 'transferred',
      leaves: splitLeaves(stay.leaves, transfer.date).before,
    });
    await this.writer.insert(next, await this.residents.holderOf(stay));
    for (const one of later) await this.writer.change(one, { previous_case_id: next.id });

    return next;
  }

  /** Folds the new case into the old one. The caller has called `Twins.prepareToDelete`. */
  async undo(stay: Case, next: Case): Promise<Case> {
    if (await this.nextOf(next))
      throw new Conflict(`The resident has been transferred again since. Undo the transfer of case ${next.id} first.`);
    for (const one of await this.continuing(next)) await this.writer.change(one, { previous_case_id: stay.id });
    await this.fold(next, stay);

    const { end_date, end_reason, death } = next;
    const changes = { end_date, end_reason, death, leaves: joinLeaves([...stay.leaves, ...next.leaves]) };
    await this.rules.requireNoConflict({ ...stay, ...changes }, stay);
    const restored = await this.writer.change(stay, changes);
    await this.holdings.afterMove(stay.resident_id, new Map([[next.id, stay.id]]));
    return restored;
  }

  /** Moves all that was recorded in a case to another, and deletes it. The caller has called `Twins.prepareToDelete`. */
  async fold(stay: Case, heir: Case): Promise<void> {
    for (const guard of this.guards) await guard(heir, stay);
    const { resident_id } = stay;
    const folded = new Map([[stay.id, heir.id]]);
    await this.holdings.refile(await this.holdings.of(resident_id), resident_id, folded);
    const keys = (await this.reassignment.summariesAbout(resident_id)).map(({ resource_key }) => resource_key);
    await this.reassignment.move(keys, { from: resident_id, to: resident_id, targets: episodeTargets(folded) });
    await this.writer.remove(stay);
  }

  private async continuing({ id, resident_id }: Case): Promise<Case[]> {
    return (await this.cases.ofResident({ id: resident_id })).filter(({ previous_case_id }) => previous_case_id === id);
  }
}
